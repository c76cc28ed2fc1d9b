import assert from "node:assert/strict";
import { CONFIG, folder, ROOT, startServer } from "../tests/support/system.js";

/** Memory stays flat over many requests, and a large upload does not sit in it. */
export async function memory({ requests }) {
  await using home = await folder();
  await using server = await startServer([
    "run",
    "-A",
    "--v8-flags=--expose-gc",
    "--config",
    CONFIG,
    `${ROOT}soak/memory_server.js`,
  ], { cwd: home.path });
  const measure = async () => await (await fetch(`${server.url}/memory`)).json();
  let sent = 0;
  const sendUpTo = (count) =>
    Promise.all(Array.from({ length: 16 }, async () => {
      while (sent < count) {
        const response = await fetch(`${server.url}/work/${sent++}`);
        assert.equal(response.status, 200, await response.text());
      }
    }));
  await sendUpTo(requests / 5);
  const early = await measure();
  await sendUpTo(requests);
  const late = await measure();
  assert.ok(late.live - early.live < 3 && late.resident - early.resident < 100, JSON.stringify([early, late]));

  const encoder = new TextEncoder();
  const body = ReadableStream.from(function* () {
    yield encoder.encode('--b\r\nContent-Disposition: form-data; name="file"; filename="big"\r\n\r\n');
    for (let count = 0; count < 90; count++) yield new Uint8Array(2 ** 20);
    yield encoder.encode("\r\n--b--\r\n");
  }());
  const response = await fetch(`${server.url}/upload`, {
    method: "POST",
    body,
    headers: { "content-type": "multipart/form-data; boundary=b" },
  });
  assert.equal(await response.json(), 90 * 2 ** 20);
  const extra = (await measure()).peakDuringUpload - late.live;
  assert.ok(extra > -5 && extra < 30, `The upload took ${extra} MiB.`);
  const shown = ({ live, resident }) => `${live.toFixed(1)} MiB live, ${resident.toFixed(0)} resident`;
  return `after ${requests / 5} requests ${shown(early)}; after ${requests} ${shown(late)}; a 90 MiB upload added ${
    extra.toFixed(1)
  } MiB`;
}
