import { sleep } from "../tests/support/system.js";

/** Runs `work` in so many loops at once while `during` runs, and counts its outcomes. It stops after `most` calls at the latest. */
export async function underLoad(loops, work, during, most = 200_000) {
  const counts = {};
  let [isOver, calls, slowest] = [false, 0, 0];
  const running = Array.from({ length: loops }, async (_, loop) => {
    while (!isOver && calls++ < most) {
      const started = performance.now();
      const outcome = await work(loop).catch((error) => `failed: ${error.cause?.message ?? error.message}`);
      slowest = Math.max(slowest, performance.now() - started);
      counts[outcome] = (counts[outcome] ?? 0) + 1;
      await sleep(2);
    }
  });
  try {
    await during();
  } finally {
    isOver = true;
    await Promise.all(running);
  }
  return { counts, slowest: Math.round(slowest) };
}

/** Calls the blog's API, with a session's ID if one is given. */
export async function api(origin, method, path, body, id) {
  const headers = { "connection": "close", "content-type": "application/json", ...id && { "x-session": id } };
  const response = await fetch(`${origin}/api${path}`, {
    method,
    headers,
    body: JSON.stringify(body),
    signal: AbortSignal.timeout(30_000),
  });
  return {
    status: response.status,
    id: response.headers.get("x-session"),
    total: Number(response.headers.get("x-total-count")),
    text: await response.text(),
  };
}
