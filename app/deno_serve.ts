import { formatAddress } from "../core/mod.ts";
import { addressOf } from "./server.ts";

/**
 * Whether `run()` should return, and leave the serving to `deno serve`. That command sets `import.meta.main` too, and
 * Deno has no API that tells it from `deno run`. Two things show it: Linux's record of the command line, and that it
 * grants the network for its own address alone. If the second guess is wrong, the missing flag is named at exit.
 */
export function yieldsToDenoServe(isListening: () => boolean): boolean {
  const words = commandLine();
  if (words) return words.slice(1).find((word) => !word.startsWith("-")) === "serve";

  const { host, port } = addressOf({});
  if (Deno.permissions.querySync({ name: "net", host: formatAddress(host, port) }).state === "granted") return false;
  addEventListener("unload", () => {
    if (isListening()) return;
    console.error(`error: Serving needs the flag --allow-net=${formatAddress(host)}.`);
    Deno.exit(1);
  });
  return true;
}

function commandLine(): string[] | undefined {
  try {
    // Deno shows /proc only to a process with every permission, and asks nothing if reading is granted.
    const mayTry = Deno.permissions.querySync({ name: "read" }).state === "granted" && !Deno.build.standalone;
    return mayTry ? Deno.readTextFileSync("/proc/self/cmdline").split("\0") : undefined;
  } catch {
    return undefined;
  }
}
