import { H3 } from "h3";
import { listen, resources } from "./listen.ts";

const app = new H3();
for (const resource of resources) app.get(`${resource}/:id`, (event) => ({ id: event.context.params!.id }));
listen(app.fetch);
