import assert from "node:assert/strict";
import * as v from "valibot";
import { z } from "zod";
import { Validation } from "@caldera/core";
import { compareCalls, type Comparison } from "./measure.ts";

const INPUT = {
  first_name: "Ada",
  last_name: "Lovelace",
  email: "ada@example.com",
  password: "correct horse",
  age: 36,
  height: 1.65,
  role: "editor",
  zip: "01234",
  bio: "She wrote the first program.",
  newsletter: true,
  extra: "dropped",
};

const ours = new Validation()
  .condition("first_name", "required|string|max:60").condition("last_name", "required|string|max:60").condition(
    "email",
    "required|email",
  )
  .condition("password", "required|string|min:8").condition("age", "required|integer|between:18,120").condition(
    "height",
    "numeric",
  )
  .condition("role", "required|in:admin,editor,reader").condition("zip", "required|regex:/^\\d{5}$/").condition(
    "bio",
    "string|max:500",
  ).condition("newsletter", "boolean");

const zod = z.object({
  first_name: z.string().min(1).max(60),
  last_name: z.string().min(1).max(60),
  email: z.email(),
  password: z.string().min(8),
  age: z.int().min(18).max(120),
  height: z.number().optional(),
  role: z.enum(["admin", "editor", "reader"]),
  zip: z.string().regex(/^\d{5}$/),
  bio: z.string().max(500).optional(),
  newsletter: z.boolean().optional(),
});

const name = v.pipe(v.string(), v.nonEmpty(), v.maxLength(60));
const valibot = v.object({
  first_name: name,
  last_name: name,
  email: v.pipe(v.string(), v.email()),
  password: v.pipe(v.string(), v.minLength(8)),
  age: v.pipe(v.number(), v.integer(), v.minValue(18), v.maxValue(120)),
  height: v.optional(v.number()),
  role: v.picklist(["admin", "editor", "reader"]),
  zip: v.pipe(v.string(), v.regex(/^\d{5}$/)),
  bio: v.optional(v.pipe(v.string(), v.maxLength(500))),
  newsletter: v.optional(v.boolean()),
});

// Parsed from text, as a request's body is, so that the compiler cannot treat its values as constants.
const input: unknown = JSON.parse(JSON.stringify(INPUT));

export const comparisons: Comparison[] = Object.entries({
  Zod: () => zod.parse(input),
  Valibot: () => v.parse(valibot, input),
}).map(([against, theirs]) => ({
  work: "A ten-field form",
  against,
  goal: 1,
  run() {
    assert.deepEqual(ours.validate(input), theirs());
    return compareCalls(() => ours.validate(input), theirs);
  },
}));
