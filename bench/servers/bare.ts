import { listen } from "./listen.ts";

// It routes nothing: it only finds the parameter.
listen(({ url }) =>
  url.endsWith("/login")
    ? new Response(null, { status: 404 })
    : Response.json({ id: url.slice(url.lastIndexOf("/") + 1) })
);
