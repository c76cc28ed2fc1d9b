import assert from "node:assert/strict";
import { Container, ContainerError, hashPassword, Router, Token, verifyPassword } from "@caldera/core";
import { text } from "../support/http.js";

class Clock {}
class Billing {
  static inject = [Clock];
  constructor(clock) {
    this.clock = clock;
  }
}

Deno.test("Container.get() shares, renews or builds a service by its lifetime", () => {
  const Port = new Token("Port");
  const container = new Container().add(Clock).add(Billing, "transient").add(Port, 0);
  assert.notEqual(container.get(Billing), container.get(Billing));
  assert.equal(container.get(Billing).clock, container.get(Clock));
  assert.equal(container.get(Port), 0);
  assert.deepEqual([container.has(Clock), new Container().has(Clock)], [true, false]);
  assert.ok(new Container().get(Billing).clock instanceof Clock);
});

Deno.test("Container.get() gives each request one service of its own", async () => {
  const Id = new Token("Id");
  let count = 0;
  const router = new Router(new Container().add(Id, () => ++count, "request"));
  router.get("/", (ctx) => [ctx.get(Id), router.container.get(Id)]);
  router.get("/later", (ctx) => Promise.resolve().then(() => [ctx.get(Id), router.container.get(Id)]));
  assert.deepEqual(await Promise.all(["/", "/later", "/later"].map((path) => text(router, path))), [
    "[1,1]",
    "[2,2]",
    "[3,3]",
  ]);
});

Deno.test("Container.get() names a cycle, a missing token, an unlisted need and a captured request service", () => {
  class A {}
  class B {
    static inject = [A];
  }
  A.inject = [B];
  assert.throws(() => new Container().get(A), /A -> B -> A/);
  assert.throws(() => new Container().get(new Token("Port")), ContainerError);
  assert.throws(() =>
    new Container().get(
      class Needy {
        constructor(_clock) {}
      },
    ), /Needy takes 1 argument/);
  assert.throws(() => new Container().add(Clock, "request").add(Billing).get(Billing), /Billing is shared/);
});

Deno.test("verifyPassword() accepts only the password that was hashed", async () => {
  const hash = await hashPassword("correct hörse");
  assert.ok(hash.length <= 100);
  assert.notEqual(hash, await hashPassword("correct hörse"));
  const attempts = [["correct ho\u0308rse", hash], ["wrong", hash], ["x", undefined], ["x", "x"]];
  assert.deepEqual(await Promise.all(attempts.map((pair) => verifyPassword(...pair))), [true, false, false, false]);
});
