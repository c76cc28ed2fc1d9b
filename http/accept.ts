/** The weight of each value in an `Accept` or `Accept-Encoding` header, in lower case. */
export function parseAccept(header: string | null): Map<string, number> {
  const weights = new Map<string, number>();
  for (const entry of header?.toLowerCase().split(",") ?? []) {
    const [value, ...parameters] = entry.split(";").map((part) => part.trim());
    weights.set(value, Number(parameters.find((parameter) => parameter.startsWith("q="))?.slice(2) ?? 1) || 0);
  }
  return weights;
}

/** Whether a request names HTML, and ranks no JSON above it, as a browser's navigation does. */
export function prefersHtml(request: Request): boolean {
  const weights = parseAccept(request.headers.get("accept"));
  const html = weights.get("text/html") ?? 0;
  return html > 0 && ![...weights].some(([type, weight]) => type.endsWith("json") && weight > html);
}
