import { checkOptions } from "../core/mod.ts";
import { checkSignature, contentDisposition, NotFoundError, sendFile, servedRequest, signUrl } from "../http/mod.ts";
import type { AbstractDisk, DiskResponseOptions, DiskSendOptions, DiskUrlOptions } from "./abstract_disk.ts";
import { currentSetup } from "./disk.ts";
import type { DiskDriver, StoredFile } from "./driver.ts";
import { DiskError, diskText } from "./errors.ts";
import { checkKey } from "./key.ts";
import { isMediaType, toDiskFile } from "./operations.ts";
import { DISK_ROUTE } from "./part.ts";

/** The longest that S3 signs for. */
const WEEK = 7 * 24 * 3600;
/** What a browser shows without running any script as the site's. */
const PASSIVE =
  /^(image\/(a?png|jpeg|gif|webp|avif|bmp)|(audio|video)\/[\w.-]+|text\/plain|application\/(pdf|json)) *(;|$)/i;
/** What a page could run or apply by naming it in a tag, even if it is sent as an attachment. */
const INCLUDABLE = /^[^;]*(script|html|css|wasm)/i;
const UNKNOWN_TYPE = "application/octet-stream";

export async function respond(driver: DiskDriver, key: string, options: DiskResponseOptions): Promise<Response> {
  checkOptions("Disk.response()", options, ["name", "download", "cacheControl"]);
  const file = await open(driver, key);
  const headers = presentationOf(file, options);
  headers["cache-control"] = options.cacheControl ?? "private, no-cache";
  if (file.encoding) headers["content-encoding"] = file.encoding;
  headers["x-content-type-options"] = "nosniff";
  if (!PASSIVE.test(headers["content-type"])) headers["content-security-policy"] = "sandbox; default-src 'none'";
  return sendFile(servedRequest()?.request, toDiskFile(file), headers, file.version);
}

export async function temporaryUrl(
  disk: AbstractDisk,
  driver: DiskDriver,
  key: string,
  options: DiskUrlOptions,
): Promise<string> {
  const { expiresIn = 3600, name, download } = checkOptions("Disk.url()", options, ["expiresIn", "name", "download"]);
  if (!Number.isInteger(expiresIn) || expiresIn < 1 || expiresIn > WEEK) {
    throw new DiskError(
      `Disk.url() takes whole seconds from 1 to ${WEEK} for expiresIn, not ${Deno.inspect(expiresIn)}.`,
    );
  }
  const file = await open(driver, key);
  if (driver.presign) return await driver.presign(key, expiresIn, presentationOf(file, options));

  const { disks, keys, directory } = currentSetup();
  const [diskName] = [...disks].find(([, other]) => other === disk) ?? [];
  if (diskName === undefined) {
    throw new DiskError(
      "No route serves this disk. Name it in the option disk or in Disk.configure(), and call url() in that application.",
    );
  }
  const query = new URLSearchParams({ disk: diskName, key });
  if (name !== undefined) query.set("name", name);
  if (download) query.set("download", "1");
  return signUrl(`${directory?.() ?? ""}${DISK_ROUTE}?${query}`, { expiresIn, keys });
}

export async function answerSigned(url: URL): Promise<Response> {
  const { disks, keys } = currentSetup();
  checkSignature(url, keys);
  const { disk: diskName, key, name, download } = Object.fromEntries(url.searchParams);
  const disk = disks.get(diskName);
  if (!disk) throw new NotFoundError(diskText("missing"));
  return await disk.response(key, { name, download: download !== undefined });
}

async function open(driver: DiskDriver, key: string): Promise<StoredFile> {
  const file = await driver.open(checkKey(key));
  if (!file) throw new NotFoundError(diskText("missing"));
  return file;
}

/** An SVG keeps its type, so that it still shows in an `<img>`, where no script runs. */
function presentationOf(file: StoredFile, { name, download }: DiskSendOptions): Record<string, string> {
  const type = isMediaType(file.type) && !INCLUDABLE.test(file.type) ? file.type : UNKNOWN_TYPE;
  return {
    "content-type": /^text\/[^;]*$/i.test(type) ? `${type}; charset=utf-8` : type,
    "content-disposition": contentDisposition(name ?? file.key.split("/").pop()!, !download && PASSIVE.test(type)),
  };
}
