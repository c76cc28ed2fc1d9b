import { checkOptions, nodePath, openFile, toPath } from "../core/mod.ts";
import { servedRequest } from "./current_context.ts";
import { NotFoundError } from "./errors.ts";
import { contentTypeOf, sendFile } from "./send_file.ts";
import { httpText } from "./texts.ts";

/** Options for {@linkcode download}. */
export interface DownloadOptions {
  /** The name that the browser saves under. By default, the file's own. */
  name?: string;
  /** The media type. By default, the one that the name suggests. */
  type?: string;
  /**
   * Shows the file in the browser instead of saving it.
   * @default {false}
   */
  inline?: boolean;
}

/**
 * A response that the browser saves: a file by its path, with ranges, or content at hand. A missing file is a 404.
 * The path is used as it is, so never build it from a user's text.
 */
export async function download(
  source: string | URL | Blob | Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array>,
  options: DownloadOptions = {},
): Promise<Response> {
  checkOptions("download()", options, ["name", "type", "inline"]);
  const path = typeof source === "string" || source instanceof URL ? toPath(source) : undefined;
  const name = options.name ?? (path ? nodePath().basename(path) : source instanceof File ? source.name : "download");
  const headers = {
    "content-type": options.type ?? (source instanceof Blob && source.type || await contentTypeOf(name)),
    "content-disposition": contentDisposition(name, options.inline),
    "x-content-type-options": "nosniff",
  };
  if (path === undefined) return new Response(source as BodyInit, { headers });
  const file = await openFile(path);
  if (!file) throw new NotFoundError(httpText("file.missing"));
  return sendFile(servedRequest()?.request, file, headers);
}

/** The `Content-Disposition` for a file's name, which may hold any character. */
export function contentDisposition(name: string, isInline = false): string {
  const plain = name.replace(/[^ -~]|["\\%/]/g, "_");
  const encoded = encodeURIComponent(name.toWellFormed()).replace(
    /['()*]/g,
    (char) => `%${char.charCodeAt(0).toString(16)}`,
  );
  return `${isInline ? "inline" : "attachment"}; filename="${plain}"` +
    (plain === name ? "" : `; filename*=UTF-8''${encoded}`);
}
