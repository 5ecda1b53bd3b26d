// Builds dist/: the program (bundle.cjs, which starts cli.js) and the library (library/ and types/).
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const require = createRequire(import.meta.url);
const common = { bundle: true, platform: 'node', target: 'node20', logLevel: 'warning' };

/** One function of `require` with every dependency inside, each of which runs only when it is first imported. */
async function buildProgram() {
  await build({
    ...common,
    entryPoints: ['src/cli/main.ts'],
    outfile: 'dist/cli.js',
    format: 'cjs',
    conditions: ['require'],
    minifySyntax: true,
    minifyWhitespace: true,
    supported: { 'dynamic-import': false },
    define: { 'import.meta.url': '"file:///"' },
    banner: { js: '(function (require) { const module = {}, __dirname = "/";' },
    footer: { js: 'return module.exports; })' },
  });
  copyFileSync('scripts/launcher.cjs', 'dist/bundle.cjs');
  chmodSync('dist/bundle.cjs', 0o755);
}

/** V8 compiles a function when it is first called, so the cache is taken after a real run. */
async function cacheCode() {
  rmSync('dist/cli.js.cache', { force: true });
  const { main, script } = require('../dist/bundle.cjs');
  const scratch = mkdtempSync(`${tmpdir()}/elfbundle-build-`);
  await main(['--log-level=off', '/bin/ls', '/bin/sh', `${scratch}/out`]);
  rmSync(scratch, { recursive: true });
  writeFileSync('dist/cli.js.cache', script.createCachedData());
}

async function buildLibrary() {
  for (const folder of ['dist/library', 'dist/types']) rmSync(folder, { recursive: true, force: true });
  const entry = { entryPoints: ['src/index.ts'], outdir: 'dist/library' };
  await build({ ...common, ...entry, format: 'esm', splitting: true, packages: 'external' });
  execFileSync('node_modules/.bin/tsc', ['--noCheck'], { stdio: 'inherit' });
}

await buildProgram();
await cacheCode();
await buildLibrary();
