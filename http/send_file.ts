import { mediaType, type SourceFile } from "../core/mod.ts";
import { HttpError } from "./errors.ts";

/** The `Content-Type` for a file's name, with UTF-8 as the charset of text. */
export async function contentTypeOf(name: string): Promise<string> {
  const type = await mediaType(name);
  return type.startsWith("text/") ? `${type}; charset=utf-8` : type;
}

/** Answers a request with a file: all of it, one range, or 304 if the client's copy is current. */
export function sendFile(request: Request | undefined, file: SourceFile, base: Record<string, string>): Response {
  const tag = `"${file.size.toString(36)}-${file.modified.getTime().toString(36)}"`;
  const modified = file.modified.toUTCString();
  const headers = new Headers({ ...base, "etag": tag, "last-modified": modified, "accept-ranges": "bytes" });
  const asked = request?.method === "GET" || request?.method === "HEAD" ? request.headers : new Headers();

  const tags = asked.get("if-none-match")?.split(",").map((given) => given.trim().replace(/^W\//, ""));
  const isCurrent = tags
    ? tags.includes(tag) || tags.includes("*")
    : Date.parse(asked.get("if-modified-since") ?? "") >= Date.parse(modified);
  if (isCurrent) return new Response(null, { status: 304, headers });

  const range = [null, tag, modified].includes(asked.get("if-range"))
    ? parseRange(asked.get("range"), file.size)
    : undefined;
  const [start, end] = range ?? [0, file.size];
  headers.set("content-length", String(end - start));
  if (range) headers.set("content-range", `bytes ${start}-${end - 1}/${file.size}`);
  return new Response(file.stream(start, end), { status: range ? 206 : 200, headers });
}

// RFC 9110 lets a server ignore a range that is malformed or has many parts, and send the whole file.
function parseRange(header: string | null, size: number): [start: number, end: number] | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(header ?? "") ?? [];
  if (!first && !last || first && last && Number(last) < Number(first)) return undefined;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  if (start >= size) {
    throw new HttpError(416, `The range lies outside the file's ${size} bytes.`, {
      headers: { "content-range": `bytes */${size}` },
    });
  }
  return [start, first && last ? Math.min(Number(last) + 1, size) : size];
}
