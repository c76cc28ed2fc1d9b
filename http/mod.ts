/**
 * Requests and responses: the context, middleware, cookies, bodies, templates, errors and the client.
 *
 * @module
 */

export * from "./accept.ts";
export { hasFormBody } from "./body/body.ts";
export { nestFields } from "./body/fields.ts";
export * from "./chain.ts";
export * from "./client/client.ts";
export * from "./client/request_body.ts";
export * from "./client/save_download.ts";
export * from "./context.ts";
export * from "./cookie.ts";
export * from "./cookie_jar.ts";
export * from "./cross_origin.ts";
export { servedRequest } from "./current_context.ts";
export * from "./documented.ts";
export * from "./download.ts";
export * from "./errors.ts";
export * from "./event_stream.ts";
export * from "./exchange.ts";
export * from "./factory.ts";
export * from "./flatten_fields.ts";
export * from "./has_middleware.ts";
export * from "./html.ts";
export * from "./middleware/access_log.ts";
export * from "./middleware/compress.ts";
export * from "./middleware/cors.ts";
export * from "./middleware/csrf.ts";
export * from "./middleware/etag.ts";
export * from "./middleware/method_override.ts";
export * from "./middleware/request_id.ts";
export * from "./middleware/secure_headers.ts";
export * from "./middleware/static_files.ts";
export * from "./middleware/trusted_proxies.ts";
export * from "./middleware_list.ts";
export * from "./options.ts";
export * from "./redirect.ts";
export * from "./render_error.ts";
export { languageAttributes } from "./request_language.ts";
export * from "./request_path.ts";
export * from "./responses.ts";
export { sendFile } from "./send_file.ts";
export * from "./signed_url.ts";
export { isLoggedStreamError } from "./streamed_response.ts";
export * from "./to_response.ts";
export * from "./web_socket.ts";
export * from "./with_header.ts";
