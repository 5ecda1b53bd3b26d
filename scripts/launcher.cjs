#!/usr/bin/env node
// Starts the built program from the code that V8 compiled for it. Another Node version rejects that, and compiles anew.
const { closeSync, openSync, readFileSync, readSync } = require('node:fs');
const { Script } = require('node:vm');

// The single executable carries the same files inside, and looks for no add-on around it.
const isSingle = __filename === process.execPath;
const read = isSingle ? readAsset : readOver;
const parts = {};
const loaded = new Map();
const block = Buffer.allocUnsafe(1024 * 1024);

function readAsset(name) {
  return Buffer.from(require('node:sea').getRawAsset(name));
}

/** Each file overwrites the last, because touching new memory costs more than the reading does. */
function readOver(name) {
  const path = `${__dirname}/parts/${name}`;
  const descriptor = openSync(path);
  let size = 0;
  for (let got = 1; got > 0 && size < block.length; size += got) {
    got = readSync(descriptor, block, size, block.length - size, size);
  }
  closeSync(descriptor);
  return size < block.length ? block.subarray(0, size) : readFileSync(path);
}

function loadPart(name) {
  const source = read(`${name}.js`).toString('latin1');
  const script = new Script(source, { filename: `${name}.js`, cachedData: read(`${name}.cache`) });
  return { script, modules: script.runInThisContext()(load, isSingle ? undefined : __filename) };
}

function load(id) {
  if (!loaded.has(id)) loaded.set(id, find(id));
  return loaded.get(id);
}

/** `start:src/core/job.ts` is a module in one of our parts. Anything else is Node's, and `lazy:` waits for its first use. */
function find(id) {
  const [name, path] = id.split(':');
  if (name === 'node' || path === undefined) return require(id);
  if (name === 'lazy') return new Proxy({}, { get: (_, key) => require(path)[key] });
  parts[name] ??= loadPart(name);
  return parts[name].modules[path]();
}

const { main } = load('start:src/cli/main.ts');
if (isSingle || require.main === module) main().then(process.exit);
else module.exports = { main, parts };
