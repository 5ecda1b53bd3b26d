// Builds the program into dist/. Start-up is most of a small job, and grows with each byte that is loaded. So the program
// is cut into parts that are loaded when first needed, each with a V8 code cache.

import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { build, transform } from 'esbuild';
import { pageAssets } from './build-page.js';

const MAIN = 'src/cli/main.ts';
/** A part holds what its entries import outright, less what an earlier part holds. The last takes all that is left. */
const ENTRIES = { start: [MAIN, 'src/cli/commands/bundle.ts'], rules: ['src/needs/engine.ts'], rest: [] };

const OPTIONS = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  conditions: ['require'],
  minifySyntax: true,
  minifyWhitespace: true,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '"file:///"', 'import.meta.filename': 'launcher', ...(await pageAssets()) },
  logLevel: 'warning',
};

export async function buildProgram() {
  const everything = { entryPoints: [MAIN], metafile: true, write: false, supported: {} };
  const { inputs } = (await build({ ...OPTIONS, ...everything })).metafile;
  const imports = Object.entries(inputs).flatMap(([from, { imports }]) =>
    imports.flatMap((each) => (each.external ? [] : { ...each, from, isLazy: each.kind === 'dynamic-import' })),
  );
  const parts = new Map();
  const claim = (name, file) => {
    if (parts.has(file)) return;
    parts.set(file, name);
    for (const { from, path, isLazy } of imports) if (from === file && !isLazy) claim(name, path);
  };
  for (const [name, entries] of Object.entries(ENTRIES)) for (const entry of entries) claim(name, entry);

  const partOf = (file) => parts.get(file) ?? 'rest';
  const crossings = imports.filter(
    ({ from, path, isLazy }) => partOf(from) !== partOf(path) || (isLazy && parts.has(path)),
  );
  mkdirSync('dist/parts', { recursive: true });
  for (const name of Object.keys(ENTRIES)) {
    const offered = [MAIN, ...crossings.map(({ path }) => path)].filter((path) => partOf(path) === name);
    await buildPart(name, [...new Set(offered)], linkAcross(crossings, partOf));
  }
  copyFileSync('scripts/launcher.cjs', 'dist/bundle.cjs');
  chmodSync('dist/bundle.cjs', 0o755);
  await cacheCode();
}

/** A part is one function, from the launcher's `require` to getters of the modules that it offers. In `rest` a getter runs it. */
async function buildPart(name, offered, linker) {
  const offer = async (path, index) => {
    if (name === 'rest') return `modules['${path}'] = () => require('./${path}');`;
    // A namespace would put a getter before every call, and an object with a prototype costs a hidden class for each key.
    const members = (await exportsOf(path)).map((key) => `${key}: m${index}.${key}`);
    return `import * as m${index} from './${path}'; modules['${path}'] = () => ({ __proto__: null, ${members} });`;
  };
  const { outputFiles } = await build({
    ...OPTIONS,
    stdin: { contents: (await Promise.all(offered.map(offer))).join('\n'), resolveDir: '.' },
    write: false,
    plugins: name === 'rest' ? [linker] : [linker, lazyBuiltins],
  });
  // As a second step this shortens only local names, and so leaves stack traces readable.
  const { code } = await transform(outputFiles[0].text, { minify: true, target: OPTIONS.target });
  const opening = '(function (require, launcher) { const modules = { __proto__: null }, module = {}, __dirname = "/";';
  writeFileSync(`dist/parts/${name}.js`, `${opening}\n${code}return modules; })\n`);
  writeFileSync(`dist/parts/${name}.cache`, '');
}

async function exportsOf(path) {
  const { outputs } = (await build({ entryPoints: [path], format: 'esm', metafile: true, write: false })).metafile;
  return Object.values(outputs)[0].exports;
}

function linkAcross(crossings, partOf) {
  const setup = (builder) =>
    builder.onResolve({ filter: /./ }, ({ path, importer }) => {
      const crossing = crossings.find(({ from, original }) => original === path && importer.endsWith(`/${from}`));
      return crossing && { path: `${partOf(crossing.path)}:${crossing.path}`, external: true };
    });
  return { name: 'link-across', setup };
}

/** These take milliseconds to load, and are imported for the sake of calls that a plain run never makes. */
const lazyBuiltins = {
  name: 'lazy-builtins',
  setup: (builder) =>
    builder.onResolve({ filter: /^(assert|node:(os|crypto|zlib))$/ }, ({ path }) => ({
      path: `lazy:${path.replace('node:', '')}`,
      external: true,
    })),
};

/** V8 compiles a function when it is first called, so the caches are taken after real runs. */
async function cacheCode() {
  const { main, parts } = createRequire(import.meta.url)('../dist/bundle.cjs');
  const scratch = mkdtempSync(`${tmpdir()}/elfbundle-build-`);
  const cacheAfter = async (names, ...args) => {
    await main(['--log-level=off', '/bin/ls', '/bin/sed', ...args]);
    for (const name of names) writeFileSync(`dist/parts/${name}.cache`, parts[name].script.createCachedData());
  };
  try {
    await cacheAfter(['start', 'rules'], `${scratch}/folder`);
    await cacheAfter(['rest'], `tar:${scratch}/layer.tgz`, '--include=/bin/l[s]');
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
