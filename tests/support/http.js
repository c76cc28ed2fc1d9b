import { Application, MemorySessionStore, OtherWriter } from "@caldera/core";

export const request = (path, init) => new Request(`http://localhost${path}`, init);

export const call = (target, path, init) => Promise.resolve(target.fetch(request(path, init)));

export const text = async (target, path, init) => await (await call(target, path, init)).text();

export const status = async (target, path, init) => (await call(target, path, init)).status;

export const post = (type, body, headers) => ({ method: "POST", headers: { "content-type": type, ...headers }, body });

export const FORM = "application/x-www-form-urlencoded";

/** An application that needs no permission. `logged` has the text of each line of its log. */
export function testApp(options) {
  const logged = [];
  const log = [new OtherWriter({ exec: ({ text }) => logged.push(text) })];
  return Object.assign(new Application({ log, session: { store: new MemorySessionStore() }, ...options }), { logged });
}
