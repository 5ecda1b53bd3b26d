import { isUtf8 } from 'node:buffer';

// A file name is bytes, not text. As in Python (PEP 383), a byte that is not part of valid UTF-8 is held as the lone
// surrogate U+DC80..U+DCFF, so that every name is a string and still comes back byte for byte.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function decodeName(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd')) return text;

  let name = '';
  for (let at = start; at < end; ) {
    const length = [1, 2, 3, 4].find((n) => at + n <= end && isUtf8(bytes.subarray(at, at + n)));
    name += length ? bytes.toString('utf8', at, at + length) : String.fromCharCode(ESCAPE_BASE + bytes.readUInt8(at));
    at += length ?? 1;
  }
  return name;
}

export function encodeName(name: string): Buffer {
  if (isText(name)) return Buffer.from(name);
  const parts = name.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, i) => (i % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part))),
  );
}

/** Whether the name is valid UTF-8. Only such names can be passed as arguments to a child process. */
export function isText(name: string): boolean {
  return name.isWellFormed() || !ESCAPED_BYTE.test(name);
}

/** A path in the form that `node:fs` needs. Every call that takes a user's path goes through this. */
export function native(path: string): string | Buffer {
  return isText(path) ? path : encodeName(path);
}

/** Orders names the same way in every locale. */
export function compareNames(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
