const unshared = new WeakSet<Response>();

/** Notes that a response has just been made with a body, so that it can be edited without a look at that body. */
export function markUnshared(response: Response): Response {
  unshared.add(response);
  return response;
}

/** The response with a header set; for `Set-Cookie` and `Vary`, added. It works on immutable responses too, so use the result. */
export function withHeader(response: Response, name: string, value: string): Response {
  const editable = toEditable(response);
  if (editable.status === 101) return editable;
  if (/^(set-cookie|vary)$/i.test(name)) editable.headers.append(name, value);
  else editable.headers.set(name, value);
  return editable;
}

/** The response with each of these headers that it does not have yet. */
export function withDefaultHeaders(response: Response, headers: Iterable<readonly [string, string]>): Response {
  const editable = toEditable(response);
  if (editable.status === 101) return editable;
  for (const [name, value] of headers) if (!editable.headers.has(name)) editable.headers.set(name, value);
  return editable;
}

function toEditable(response: Response): Response {
  // Deno completes a WebSocket upgrade only with the very response that it made.
  if (response.status === 101) return response;
  // A response with no body can be sent many times, so editing it could show one client's cookies to the next.
  // Responses from fetch() have a URL, and are immutable.
  // Asking for `body` turns text into a stream, which loses its length, so the usual cases are taken on trust.
  const surelyHasBody = response.status === 200 && response.headers.has("content-type");
  const isOwn = response.url === "" && (surelyHasBody || unshared.has(response) || response.body !== null);
  return isOwn ? response : new Response(response.body, response);
}
