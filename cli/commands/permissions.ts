import { formatAddress } from "../../core/mod.ts";
import type { Command } from "../command.ts";
import { toFlags } from "../flags.ts";

export const command: Command = {
  summary:
    "Print the least Deno flags that this configuration needs to serve. Uploads over 1 MiB also need an uploadDirectory.",
  run(host) {
    const own = {
      net: [formatAddress(host.hostname())],
      env: ["HOST", "PORT"],
      read: host.root ? [host.root] : undefined,
    };
    const flags = toFlags([own, ...host.needs()]).map((flag) =>
      /^[\w=,./:@-]+$/.test(flag) ? flag : `'${flag.replaceAll("'", "'\\''")}'`
    );
    console.log("%s", [...flags, ...host.usesKv() ? ["--unstable-kv"] : []].join(" "));
  },
};
