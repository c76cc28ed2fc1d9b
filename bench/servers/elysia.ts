import { Elysia } from "elysia";
import { listen, resources } from "./listen.ts";

const app = new Elysia();
for (const resource of resources) app.get(`${resource}/:id`, ({ params }) => ({ id: params.id }));
listen(app.fetch);
