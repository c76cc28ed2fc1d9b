/** An environment variable that is set and not empty. Without permission to read it, it is unset, and nothing prompts. */
export function optionalEnv(name: string): string | undefined {
  const granted = Deno.permissions.querySync({ name: "env", variable: name }).state === "granted";
  return granted ? Deno.env.get(name) || undefined : undefined;
}
