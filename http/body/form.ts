/** The fields of a URL-encoded form. `URLSearchParams` knows only UTF-8, and silently replaces what is not. */
export function* formEntries(bytes: Uint8Array, decode: (bytes: Uint8Array) => string): Generator<[string, string]> {
  const unescape = (part: Uint8Array) => {
    const plain = new Uint8Array(part.length);
    let length = 0;
    for (let i = 0; i < part.length; i++) {
      const escaped = part[i] === 0x25 /* % */ ? hexDigit(part[i + 1]) * 16 + hexDigit(part[i + 2]) : NaN;
      if (escaped >= 0) i += 2;
      plain[length++] = escaped >= 0 ? escaped : part[i] === 0x2b /* + */ ? 0x20 : part[i];
    }
    return decode(plain.subarray(0, length));
  };
  for (let start = 0, end; start < bytes.length; start = end + 1) {
    end = bytes.indexOf(0x26, /* & */ start);
    if (end < 0) end = bytes.length;
    if (end === start) continue;
    const pair = bytes.subarray(start, end);
    const equals = pair.indexOf(0x3d /* = */);
    yield equals < 0 ? [unescape(pair), ""] : [unescape(pair.subarray(0, equals)), unescape(pair.subarray(equals + 1))];
  }
}

function hexDigit(code: number): number {
  return parseInt(String.fromCharCode(code), 16);
}
