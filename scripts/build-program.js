// Builds the program into dist/. Start-up is most of a small job, and grows with each byte that is loaded. So all that a
// plain run needs is in hot.js, the rest and the large dependencies are in cold.js, and each has a V8 code cache.
import { chmodSync, copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { build } from 'esbuild';

const HOT_ENTRIES = ['src/cli/main.ts', 'src/cli/commands/bundle.ts'];

const OPTIONS = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  format: 'cjs',
  conditions: ['require'],
  minifySyntax: true,
  minifyWhitespace: true,
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': '"file:///"' },
  logLevel: 'warning',
};

export async function buildProgram() {
  const everything = { entryPoints: [HOT_ENTRIES[0]], metafile: true, write: false };
  const { inputs } = (await build({ ...OPTIONS, ...everything, supported: {} })).metafile;
  const importsOf = (file) => inputs[file].imports.filter(({ external }) => !external);
  const hot = new Set(HOT_ENTRIES);
  for (const file of hot) for (const { path, kind } of importsOf(file)) if (kind !== 'dynamic-import') hot.add(path);

  const partOf = (file) => (hot.has(file) ? 'hot' : 'cold');
  const crossings = Object.keys(inputs).flatMap((file) =>
    importsOf(file).flatMap((each) => (partOf(each.path) === partOf(file) ? [] : { ...each, from: file })),
  );
  for (const name of ['hot', 'cold']) {
    const offered = [HOT_ENTRIES[0], ...crossings.map(({ path }) => path)].filter((path) => partOf(path) === name);
    await buildPart(name, new Set(offered), linkAcross(crossings, partOf));
  }
  copyFileSync('scripts/launcher.cjs', 'dist/bundle.cjs');
  chmodSync('dist/bundle.cjs', 0o755);
  await cacheCode();
}

/** A part is one function: from the launcher's `require` to the modules that it offers, each run when first asked for. */
async function buildPart(name, offered, linker) {
  const contents = `modules = {${[...offered].map((path) => `'${path}': () => require('./${path}')`)}}`;
  await build({
    ...OPTIONS,
    stdin: { contents, resolveDir: '.' },
    outfile: `dist/${name}.js`,
    banner: { js: '(function (require) { let modules; const module = {}, __dirname = "/";' },
    footer: { js: 'return modules; })' },
    plugins: [linker, lazyAssert],
  });
  writeFileSync(`dist/${name}.cache`, '');
}

function linkAcross(crossings, partOf) {
  const setup = (builder) =>
    builder.onResolve({ filter: /./ }, ({ path, importer }) => {
      const crossing = crossings.find(({ from, original }) => original === path && importer.endsWith(`/${from}`));
      return crossing && { path: `${partOf(crossing.path)}:${crossing.path}`, external: true };
    });
  return { name: 'link-across', setup };
}

/** elfy loads `assert`, and with it Node's streams, for a method that we never call. */
const lazyAssert = {
  name: 'lazy-assert',
  setup(builder) {
    const contents = "exports.equal = (...args) => require('node:assert').equal(...args)";
    builder.onResolve({ filter: /^assert$/ }, ({ path, importer }) =>
      importer.includes('/elfy/') ? { path, namespace: 'lazy' } : undefined,
    );
    builder.onLoad({ filter: /./, namespace: 'lazy' }, () => ({ contents }));
  },
};

/** V8 compiles a function when it is first called, so the caches are taken after real runs. */
async function cacheCode() {
  const { main, parts } = createRequire(import.meta.url)('../dist/bundle.cjs');
  const scratch = mkdtempSync(`${tmpdir()}/elfbundle-build-`);
  const cacheAfter = async (name, ...args) => {
    await main(['--log-level=off', '/bin/ls', '/bin/sed', ...args]);
    writeFileSync(`dist/${name}.cache`, parts[name].script.createCachedData());
  };
  try {
    await cacheAfter('hot', `${scratch}/out`, '--with=certs,terminfo,unwind');
    await cacheAfter('cold', `tar:${scratch}/out.tgz`, '--include=/bin/l[s]');
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
