import { Hono } from "hono";
import { listen, resources } from "./listen.ts";

const app = new Hono();
for (const resource of resources) app.get(`${resource}/:id`, (c) => c.json({ id: c.req.param("id") }));
listen(app.fetch);
