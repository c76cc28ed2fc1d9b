import fc from "fast-check";
import { env } from "./needs.js";

/** Checks a property on inputs from a fixed seed. `PROPERTY_SCALE` multiplies the runs, and `PROPERTY_SEED` changes them. */
export function holds(runs, ...arbitrariesAndCheck) {
  const check = arbitrariesAndCheck.pop();
  const options = {
    seed: Number(env("PROPERTY_SEED") ?? 20261218),
    numRuns: runs * Number(env("PROPERTY_SCALE") ?? 1),
  };
  return fc.assert(fc.asyncProperty(...arbitrariesAndCheck, async (...values) => void await check(...values)), options);
}

/** Text made of the pieces that a parser cares about, mixed with any others. */
export function soup(...pieces) {
  return fc.array(
    fc.oneof({ weight: 5, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: "grapheme", maxLength: 2 })),
    { maxLength: 12 },
  ).map((parts) => parts.join(""));
}
