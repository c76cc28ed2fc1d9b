/** The rules in a string or list, as a union of their texts. */
export type RuleTexts<Rules> = Rules extends readonly (infer Item)[] ? RuleTexts<Item>
  : Rules extends `${infer First}|${infer Rest}` ? RuleTexts<First> | RuleTexts<Rest>
  : Rules extends ` ${infer Trimmed}` | `${infer Trimmed} ` ? RuleTexts<Trimmed>
  : Rules extends string ? Rules
  : "custom";

/** The items of a list that is joined by commas. */
export type ListItems<List extends string> = List extends `${infer First},${infer Rest}` ? First | ListItems<Rest>
  : List;

/** `Yes` if any of the rules is one of `Wanted`, else `No`. */
export type IfRule<Rules, Wanted, Yes, No> = [Extract<Rules, Wanted>] extends [never] ? No : Yes;

/** The type of a value that has passed these rules. */
export type RuledValue<Rules> = IfRule<
  Rules,
  "integer" | "numeric",
  number,
  IfRule<
    Rules,
    "boolean",
    boolean,
    IfRule<
      Rules,
      "array",
      unknown[],
      IfRule<
        Rules,
        "file" | "image" | `max_size:${string}` | `file_type:${string}`,
        File,
        IfRule<
          Rules,
          `in:${string}`,
          Rules extends `in:${infer List}` ? ListItems<List> : never,
          IfRule<
            Rules,
            | "string"
            | "alpha"
            | "alphanum"
            | "num"
            | "slug"
            | "email"
            | "url"
            | "uuid"
            | "date"
            | `${"regex" | "after" | "before"}:${string}`,
            string,
            unknown
          >
        >
      >
    >
  >
>;

/** The first step of each field's key. */
export type FirstSteps<Fields> = Fields extends [`${infer Step}.${string}`, unknown] ? Step
  : Fields extends [infer Key extends string, unknown] ? Key
  : never;

/** The fields below a step, with that step taken off their keys. */
export type FieldsBelow<Fields, Step extends string> = Fields extends [`${Step}.${infer Rest}`, infer Rules]
  ? [Rest, Rules]
  : never;

/** The rules of the field at a step. */
export type RulesAt<Fields, Step> = Fields extends [Step, infer Rules] ? Rules : never;

/** The type of the value at a step: a list, an object, or a plain value. */
export type ValueAt<Fields, Step extends string> =
  | ([FieldsBelow<Fields, Step>] extends [never] ? RuledValue<RulesAt<Fields, Step>>
    : "*" extends FirstSteps<FieldsBelow<Fields, Step>> ? (
        | ValueAt<FieldsBelow<Fields, Step>, "*">
        | ("*" extends RequiredSteps<FieldsBelow<Fields, Step>> ? never : null)
      )[]
    : Validated<FieldsBelow<Fields, Step>>)
  | IfRule<RulesAt<Fields, Step>, "nullable", null, never>;

/** The steps that are always in the result: required ones, and objects that hold one. */
export type RequiredSteps<Fields, Step = FirstSteps<Fields>> = Step extends string ? IfRule<
    RulesAt<Fields, Step>,
    "required",
    Step,
    [FieldsBelow<Fields, Step>] extends [never] ? never
      : [Exclude<RequiredSteps<FieldsBelow<Fields, Step>>, "*">] extends [never] ? never
      : IfRule<RulesAt<Fields, Step>, "nullable", never, Step>
  >
  : never;

/** The result of a `Validation` whose fields are these pairs of a key and its rules. */
export type Validated<Fields> = [Fields] extends [never] ? Record<string, unknown>
  : (
    & { [Step in RequiredSteps<Fields>]: ValueAt<Fields, Step> }
    & { [Step in Exclude<FirstSteps<Fields>, RequiredSteps<Fields>>]?: ValueAt<Fields, Step> }
  ) extends infer Both ? { [Key in keyof Both]: Both[Key] }
  : never;
