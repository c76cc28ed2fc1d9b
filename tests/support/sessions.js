import { Session } from "@caldera/core";
import { testApp } from "./http.js";

/** An application, and `visit(work)`, which runs `work` in a request with a started session. Visits share one client. */
export function sessionApp(session) {
  const app = testApp({ session });
  const works = [];
  app.router.get("/{index}", async (ctx) => {
    await Session.start();
    works[ctx.params.index].value = await works[ctx.params.index].work(ctx);
  });
  const client = app.client();
  async function visit(work, { from = client, headers } = {}) {
    const entry = { work };
    visit.response = await from.get(`/${works.push(entry) - 1}`, { headers });
    if (!visit.response.ok) throw new Error(`${visit.response.status} ${app.logged.at(-1)}`);
    return entry.value;
  }
  return { app, client, visit };
}
