import { isUtf8 } from 'node:buffer';

// A file name is bytes, not text. As in Python (PEP 383), a byte that is not part of valid UTF-8 is held as the lone
// surrogate U+DC80..U+DCFF, so that every name is a string and still comes back byte for byte.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function decodeName(bytes: Buffer, start = 0, end = bytes.length): string {
  const text = bytes.toString('utf8', start, end);
  if (!text.includes('\ufffd')) return text;

  let name = '';
  let valid = start;
  for (let at = start; at < end; ) {
    const lead = bytes[at] ?? 0;
    const length = lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
    if (length === 1 || (at + length <= end && isUtf8(bytes.subarray(at, at + length)))) at += length;
    else {
      name += bytes.toString('utf8', valid, at) + String.fromCharCode(ESCAPE_BASE + lead);
      valid = ++at;
    }
  }
  return name + bytes.toString('utf8', valid, end);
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
