import {
  Database,
  DbSessionStore,
  FileSessionStore,
  KvSessionStore,
  MemorySessionStore,
  RedisSessionStore,
} from "@caldera/core";
import { emptyDatabase } from "./engines.js";
import { testApp } from "./http.js";
import { env, hasPermissions } from "./needs.js";
import { folder } from "./system.js";

const onDatabase = (engine) => async (stack) => {
  const app = stack.use(testApp({ database: stack.use(await emptyDatabase(engine)).url }));
  return new DbSessionStore({ adapter: app.container.get(Database) });
};

/** Each store: whether it can run here, and how to make an empty one. */
const STORES = {
  "memory": [true, () => new MemorySessionStore()],
  "Deno KV": [true, () => new KvSessionStore({ path: ":memory:" })],
  "@deno/kv": [hasPermissions, async (stack) => {
    const kv = await (await import("@deno/kv")).openKv(stack.use(await folder()).at("kv"), {
      implementation: "sqlite",
      ...await v8Codec(),
    });
    stack.defer(() => kv.close());
    return new KvSessionStore({ kv });
  }],
  "files": [
    hasPermissions,
    async (stack) => new FileSessionStore({ directory: stack.use(await folder()).at("sessions") }),
  ],
  "sqlite": [true, onDatabase("sqlite")],
  "mysql": [env("TEST_MYSQL_URL"), onDatabase("mysql")],
  "postgres": [env("TEST_POSTGRES_URL"), onDatabase("postgres")],
  "redis": [
    env("TEST_REDIS_URL"),
    () => new RedisSessionStore({ url: env("TEST_REDIS_URL"), prefix: `caldera-test:${crypto.randomUUID()}:` }),
  ],
};

async function v8Codec() {
  const { serialize, deserialize } = await import("node:v8");
  return { encodeV8: serialize, decodeV8: deserialize };
}

/** Registers a test for each store. */
export function storeTest(name, fn) {
  for (const [kind, [canRun, make]] of Object.entries(STORES)) {
    Deno.test(`${name} [${kind}]`, { ignore: !canRun }, async () => {
      await using stack = new AsyncDisposableStack();
      await fn(stack.use(await make(stack)), kind);
    });
  }
}

/** A store that behaves as `store`, but for these methods. */
export function altered(store, methods) {
  return {
    ...Object.fromEntries(["read", "write", "delete", "prune", "close"].map((name) => [name, store[name].bind(store)])),
    ...methods,
  };
}
