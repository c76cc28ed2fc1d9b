/** The slugs' first segments: as many as the second argument says. */
export const resources: string[] = Array.from({ length: Number(Deno.args[1]) }, (_, index) => `/resource${index}`);

/** Serves on the port in the first argument. */
export function listen(handler: Deno.ServeHandler<Deno.NetAddr>): void {
  Deno.serve({ hostname: "127.0.0.1", port: Number(Deno.args[0]), onListen() {} }, handler);
}
