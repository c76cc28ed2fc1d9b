import { Router } from "@caldera/core";
import { listen, resources } from "./listen.ts";

const router = new Router();
for (const resource of resources) router.get(`${resource}/{id}`, (ctx) => ({ id: ctx.params.id }));
listen(router.fetch);
