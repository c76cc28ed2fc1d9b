import { Application } from "@caldera/core";
import { listen, resources } from "./listen.ts";

const app = new Application();
for (const resource of resources) app.router.get(`${resource}/{id}`, (ctx) => ({ id: ctx.params.id }));
listen(app.fetch);
