import { readText } from '../../root/read.js';
import type { Root } from '../../root/root.js';

/** A string, or else what JSON lacks and many of its readers allow: a comment, a comma before a bracket. */
const STRING = String.raw`("(?:[^"\\]|\\.)*")`;
const COMMENT = new RegExp(String.raw`${STRING}|//.*|/\*[^]*?\*/|^\ufeff`, 'g');
const LAST_COMMA = new RegExp(String.raw`${STRING}|,(?=\s*[\]}])`, 'g');

/** The object in a manifest. Nothing if the file is absent or holds none. Its fields are whatever the file says. */
export function readManifest<T extends object>(root: Root, path: string): Partial<T> | undefined {
  const text = readText(root, path);
  if (text === undefined) return undefined;
  return parse(text) ?? parse(text.replace(COMMENT, '$1').replace(LAST_COMMA, '$1'));
}

function parse(text: string) {
  try {
    const value = JSON.parse(text);
    return value !== null && typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}
