import { chmodSync, mkdirSync, mkdtempSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { removeTree } from '../../src/host/scratch.js';

/** A folder that goes when the test ends. In a `beforeAll`, use `sharedScratch`. */
export function scratch() {
  const { path, remove } = sharedScratch();
  onTestFinished(remove);
  return path;
}

export function sharedScratch() {
  const path = mkdtempSync(join(tmpdir(), 'eb-test-'));
  chmodSync(path, 0o755);
  return { path, remove: () => removeTree(path) };
}

/** Makes files under `folder`. A value is the content, `{ link }`, `{ text, mode }`, or null for a folder. */
export function writeTree(folder, entries) {
  for (const [name, value] of Object.entries(entries)) {
    const path = join(folder, name);
    mkdirSync(value === null ? path : dirname(path), { recursive: true });
    if (typeof value?.link === 'string') symlinkSync(value.link, path);
    else if (value !== null) writeFileSync(path, value.text ?? value);
    if (value?.mode !== undefined) chmodSync(path, value.mode);
  }
  return folder;
}
