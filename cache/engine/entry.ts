/**
 * What a value's key holds. An entry is a line that starts with the version of this format, and then the value.
 * A mark stands in its place while the value is being computed: whatever deletes or sets
 * the key removes the mark, and a result is stored only over its own.
 */
export interface Entry {
  /** Until when it needs no refresh, in milliseconds since 1970. */
  freshUntil: number;
  /** Its tags' keys, each with the version that it had before the value was computed. */
  tags: [key: string, version: string][];
  data: string;
}

const START = "1 value ";
const FIRM_MARK = "1 computing ";

export function formatEntry({ freshUntil, tags, data }: Entry): string {
  // The random part tells two entries of the same value apart.
  const head = `${START}${Math.ceil(freshUntil)} ${Math.random().toString(36).slice(2)}`;
  return `${head} ${tags.length > 0 ? JSON.stringify(tags) : ""}\n${data}`;
}

/** The entry, unless the text is a mark, or of another format. */
export function parseEntry(text: string | undefined): Entry | undefined {
  if (!text?.startsWith(START)) return undefined;
  const end = text.indexOf("\n");
  try {
    const tags = text[end - 1] === " " ? [] : JSON.parse(text.slice(text.indexOf("[["), end));
    return { freshUntil: readTime(text, START.length), tags, data: text.slice(end + 1) };
  } catch {
    return undefined;
  }
}

/** The whole number at a place, or `Infinity`. Every hit reads one, and `Number()` is slow for so many digits. */
function readTime(text: string, at: number): number {
  let time = 0;
  for (let digit; (digit = text.charCodeAt(at) - 48) >= 0 && digit <= 9; at++) time = time * 10 + digit;
  return text[at] === " " ? time : text.startsWith("Infinity ", at) ? Infinity : NaN;
}

/** A mark that others wait for. */
export function firmMark(): string {
  return FIRM_MARK + crypto.randomUUID();
}

export function isFirmMark(text: string | undefined): text is string {
  return Boolean(text?.startsWith(FIRM_MARK));
}

/** A mark that others take for a miss, as they must not wait for a transaction. */
export function softMark(): string {
  return `1 uncommitted ${crypto.randomUUID()}`;
}
