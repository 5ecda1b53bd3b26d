import { fromFolder, type ImagePath } from '../../root/paths.js';
import { resolve, resolveFolder } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import { scriptAt } from '../evidence/strings.js';
import type { Ecosystem } from './ecosystem.js';
import type { Application } from './language.js';

const FOLDERS = ['/usr/local/share/lua', '/usr/local/lib/lua', '/usr/share/lua', '/usr/lib/lua'];

export const lua: Ecosystem = {
  id: 'lua',
  program: /^lua(jit)?[\d.-]*$/,
  moduleFolders: { share: /lua\/[\d.]+/, lib: /lua\/[\d.]+/ },
  locate: ({ root, program }) => ({
    name: 'Lua',
    // Its standard library is inside it, but for LuaJIT's `jit` modules.
    paths: program.path.includes('luajit') ? childrenOf(root, `${prefixOf(program.path)}/share`, /^luajit/) : [],
    needsOf: (application) => [{ modules: requiredBy(application) }],
  }),
  language: {
    sources: /\.lua$/,
    manifests: /\.rockspec$/,
    built: /^(lua_modules|\.luarocks)$/,
    variables: ['LUA_PATH', 'LUA_CPATH'],
    spawning: { shell: /\b(?:os\.execute|io\.popen)/ },
    startersOf: (file) => (file.endsWith('.lua') ? ['lua', 'lua5.4', 'lua5.3', 'lua5.1'].map((name) => [name]) : []),
  },
};

/** The top-level modules that the code requires, and that those do. */
function requiredBy({ root, sources, workingFolder, interpreter, variables }: Application): ImagePath[] {
  const version = new RegExp(
    `^${interpreter.path.includes('luajit') ? '5.1' : (/\d\.\d$/.exec(interpreter.path)?.[0] ?? '')}`,
  );
  const shared = [...FOLDERS, ...childrenOf(root, '/usr/lib', /-linux-/).map((each) => `${each}/lua`)];
  const patterns = ['LUA_PATH', 'LUA_CPATH'].flatMap((name) => variables.get(name)?.split(';') ?? []);
  const listed = patterns
    .flatMap((pattern) => /^(.+)\/\?/.exec(pattern)?.[1] ?? [])
    .map((each) => fromFolder(workingFolder, each));
  const folders = [workingFolder, ...listed, ...shared.flatMap((each) => childrenOf(root, each, version))];
  const found = new Set(sources);
  for (const source of found) {
    const below = resolveFolder(root, source);
    const files = below
      ? [...walk(root, below)].map(({ path }) => path).filter((path) => path.endsWith('.lua'))
      : [source];
    const text = files.map((path) => scriptAt(root, path)).join('\n');
    for (const [, name] of text.matchAll(/\brequire[\s(]*['"]([\w-]+)/g)) {
      const spellings = folders.flatMap((folder) => ['', '.lua', '.so'].map((ending) => `${folder}/${name}${ending}`));
      for (const path of spellings.filter((each) => resolve(root, each))) found.add(path as ImagePath);
    }
  }
  return [...found].slice(sources.length);
}
