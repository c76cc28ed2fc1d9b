import { fromBase64Url, nodeCrypto, toBase64Url } from "../../core/mod.ts";
import { applicationKeys } from "../../http/mod.ts";
import { AuthError } from "../errors.ts";

const encoder = new TextEncoder();

/** Encrypts text with the newest key, so that it opens for this owner alone. */
export async function seal(text: string, owner: string): Promise<string> {
  const [key] = applicationKeys();
  if (!key) throw new AuthError("Two-factor secrets are encrypted with a key. Set `keys` on the Application.");
  const iv = crypto.getRandomValues(new Uint8Array(12));
  const algorithm = { name: "AES-GCM", iv, additionalData: encoder.encode(owner) };
  const sealed = await crypto.subtle.encrypt(algorithm, await cipherKey(key), encoder.encode(text));
  return `1.${toBase64Url(iv)}.${toBase64Url(new Uint8Array(sealed))}`;
}

/** What {@linkcode seal} encrypted, and whether the newest key did; or `undefined` if none of the keys opens it. */
export async function unseal(sealed: string, owner: string): Promise<{ text: string; isFresh: boolean } | undefined> {
  const [iv, bytes] = sealed.split(".").slice(1).map(fromBase64Url);
  const algorithm = { name: "AES-GCM", iv, additionalData: encoder.encode(owner) };
  for (const [age, key] of applicationKeys().entries()) {
    const opened = await crypto.subtle.decrypt(algorithm, await cipherKey(key), bytes).catch(() => undefined);
    if (opened) return { text: new TextDecoder().decode(opened), isFresh: age === 0 };
  }
}

// Derived, since the same keys also sign cookies and URLs.
function cipherKey(key: string): Promise<CryptoKey> {
  const bytes = new Uint8Array(nodeCrypto().hkdfSync("sha256", key, "", "caldera two-factor", 32));
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}
