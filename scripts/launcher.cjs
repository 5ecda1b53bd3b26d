#!/usr/bin/env node
// Starts the built program from the code that V8 compiled for it. Another Node version rejects that, and compiles anew.
const { readFileSync } = require('node:fs');
const { Script } = require('node:vm');

// The single executable carries the same files inside, and looks for no add-on around it.
const isSingle = __filename === process.execPath;
const read = isSingle ? readAsset : (name) => readFileSync(`${__dirname}/parts/${name}`);
const parts = {};

function readAsset(name) {
  return Buffer.from(require('node:sea').getRawAsset(name));
}

function loadPart(name) {
  const options = { filename: `${name}.js`, cachedData: read(`${name}.cache`) };
  const script = new Script(read(`${name}.js`).toString('latin1'), options);
  return { script, modules: script.runInThisContext()(load, isSingle ? undefined : __filename) };
}

/** `start:src/core/job.ts` is a module in one of our parts. Anything else is Node's, and `lazy:` waits for its first use. */
function load(id) {
  const [name, path] = id.split(':');
  if (name === 'node' || path === undefined) return require(id);
  if (name === 'lazy') return new Proxy({}, { get: (_, key) => require(path)[key] });
  parts[name] ??= loadPart(name);
  return parts[name].modules[path]();
}

const { main } = load('start:src/cli/main.ts');
if (isSingle || require.main === module) main().then(process.exit);
else module.exports = { main, parts };
