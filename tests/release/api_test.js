import assert from "node:assert/strict";
import { env, systemTest } from "../support/needs.js";
import { ROOT } from "../support/system.js";
import { publicApi } from "./public_api.js";

systemTest("The public API is the one in api.txt", async () => {
  const path = `${ROOT}tests/release/api.txt`;
  const api = await publicApi();
  if (env("UPDATE_API")) await Deno.writeTextFile(path, api);
  assert.deepEqual(api.split("\n"), (await Deno.readTextFile(path)).split("\n"));
});
