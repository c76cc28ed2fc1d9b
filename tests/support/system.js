import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CONFIG = join(ROOT, "deno.json");

export const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** Waits for a condition, and gives its value. */
export async function until(condition, seconds = 30) {
  for (const deadline = Date.now() + seconds * 1000; Date.now() < deadline; await sleep(25)) {
    const value = await Promise.try(condition).catch(() => undefined);
    if (value) return value;
  }
  throw new Error(`Gave up waiting for ${condition}`);
}

/** A temporary folder with these files in it, for `await using`. */
export async function folder(files = {}) {
  const path = await Deno.realPath(await Deno.makeTempDir({ prefix: "caldera-test-" }));
  const made = {
    path,
    at: (...names) => join(path, ...names),
    async write(more) {
      for (const [name, content] of Object.entries(more)) {
        await Deno.mkdir(dirname(join(path, name)), { recursive: true });
        await Deno.writeFile(
          join(path, name),
          typeof content === "string" ? new TextEncoder().encode(content) : content,
        );
      }
    },
    list: async (name = "") => (await Array.fromAsync(Deno.readDir(join(path, name)))).map(({ name }) => name).sort(),
    [Symbol.asyncDispose]: () => Deno.remove(path, { recursive: true }),
  };
  await made.write(files);
  return made;
}

export function freePort() {
  using listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  return listener.addr.port;
}

/** Starts a program. `output` gathers what it prints, and `done` gives its exit code. */
export function start(command, args, { env, ...options } = {}) {
  const child = new Deno.Command(command, {
    args,
    env: { NO_COLOR: "1", ...env },
    stdin: "null",
    stdout: "piped",
    stderr: "piped",
    ...options,
  }).spawn();
  const running = {
    pid: child.pid,
    output: "",
    async stop(signal = "SIGTERM") {
      try {
        child.kill(signal);
      } catch {
        // It has ended already.
      }
      return await running.done;
    },
    [Symbol.asyncDispose]: () => running.stop("SIGKILL"),
  };
  const gather = async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) {
      running.output = running.output.slice(-10_000_000) + text;
    }
  };
  running.done = Promise.all([child.status, gather(child.stdout), gather(child.stderr)]).then(([{ code }]) => code);
  return running;
}

export async function run(command, args, options) {
  const running = start(command, args, options);
  return { code: await running.done, output: running.output };
}

export const deno = (args, options) => run(Deno.execPath(), args, options);

/** The arguments that run a script which imports `@caldera/core`. */
export const script = (path, ...args) => ["run", "-A", "--config", CONFIG, path, ...args];

/** Starts a program that serves, and waits until it tells its URL. */
export async function startServer(args, options = {}, command = Deno.execPath()) {
  const running = start(command, args, { ...options, env: { PORT: "0", ...options.env } });
  let hasEnded = false;
  running.done.then(() => hasEnded = true);
  await until(() => hasEnded || /Listening on/.test(running.output), 120);
  running.url = /Listening on (\S+)/.exec(running.output)?.[1];
  if (!running.url) throw new Error(`The server did not start:\n${running.output}`);
  return running;
}

/** Serves a handler on loopback, for `await using`. */
export function serve(handler, options = {}) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {}, ...options }, handler);
  const { port } = server.addr;
  return {
    port,
    url: `${options.cert ? "https" : "http"}://127.0.0.1:${port}`,
    [Symbol.asyncDispose]: () => server.shutdown(),
  };
}

/** Sends bytes that `fetch` would not, and gives the start of the answer. */
export async function rawRequest(port, text) {
  using connection = await Deno.connect({ hostname: "127.0.0.1", port });
  await connection.write(new TextEncoder().encode(text));
  const buffer = new Uint8Array(4096);
  return new TextDecoder().decode(buffer.subarray(0, await connection.read(buffer)));
}

/** A private authority, and its certificate for some names. */
export async function certificates(home, names = "IP:127.0.0.1,DNS:localhost") {
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2"];
  await run("openssl", ["req", "-x509", ...key, "-subj", "/CN=Test CA", "-keyout", "ca.key", "-out", "ca.pem"], {
    cwd: home.path,
  });
  const leaf = [
    "-addext",
    `subjectAltName=${names}`,
    "-addext",
    "basicConstraints=CA:FALSE",
    "-CA",
    "ca.pem",
    "-CAkey",
    "ca.key",
  ];
  await run("openssl", [
    "req",
    "-x509",
    ...key,
    "-subj",
    "/CN=Test server",
    ...leaf,
    "-keyout",
    "key.pem",
    "-out",
    "cert.pem",
  ], { cwd: home.path });
  const [ca, cert, privateKey] = await Promise.all(
    ["ca.pem", "cert.pem", "key.pem"].map((name) => Deno.readTextFile(home.at(name))),
  );
  return { ca, cert, key: privateKey };
}
