/**
 * The `{…}` names in a slug, each with its `?` or `*`.
 * @internal
 */
export type SlugNames<Slug extends string> = Slug extends `${string}{${infer Name}}${infer Rest}`
  ? Name | SlugNames<Rest>
  : never;

/** The parameters of a slug: `/a/{b}/{c?}` gives `{ b: string; c?: string }`. One that is built at run time may have any. */
export type ParamsOf<Slug extends string> = Record<never, never> extends Record<Slug, true> ? Record<string, string>
  :
    & {
      [Name in SlugNames<Slug> as Name extends `${string}?` ? never : Name extends `${infer Bare}*` ? Bare : Name]:
        string;
    }
    & { [Name in SlugNames<Slug> as Name extends `${infer Bare}?` ? Bare : never]?: string };
