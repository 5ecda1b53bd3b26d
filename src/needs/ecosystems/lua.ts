import type { ImagePath } from '../../root/paths.js';
import { resolve } from '../../root/resolve.js';
import { childrenOf } from '../evidence/files.js';
import { scriptAt } from '../evidence/strings.js';
import type { Ecosystem } from './ecosystem.js';
import type { Application } from './language.js';

const FOLDERS = ['/usr/local/share/lua', '/usr/local/lib/lua', '/usr/share/lua', '/usr/lib/lua'];

export const lua: Ecosystem = {
  id: 'lua',
  program: /^lua[\d.]*$/,
  moduleFolders: { share: /lua\/[\d.]+/, lib: /lua\/[\d.]+/ },
  // Its standard library is inside it.
  locate: () => ({ name: 'Lua', paths: [], needsOf: (application) => [{ modules: requiredBy(application) }] }),
  language: {
    sources: /\.lua$/,
    manifests: /\.rockspec$/,
    variables: ['LUA_PATH', 'LUA_CPATH'],
    spawning: { shell: /\b(?:os\.execute|io\.popen)/ },
    startersOf: (file) => (file.endsWith('.lua') ? ['lua', 'lua5.4', 'lua5.3', 'lua5.1'].map((name) => [name]) : []),
  },
};

/** The top-level modules that the code requires, and that those do. */
function requiredBy({ root, sources, workingFolder, interpreter }: Application): ImagePath[] {
  const version = new RegExp(`^${/\d\.\d$/.exec(interpreter.path)?.[0] ?? ''}`);
  const shared = [...FOLDERS, ...childrenOf(root, '/usr/lib', /-linux-/).map((each) => `${each}/lua`)];
  const folders = [workingFolder, ...shared.flatMap((each) => childrenOf(root, each, version))];
  const found = new Set(sources);
  for (const source of found) {
    for (const [, name] of scriptAt(root, source).matchAll(/\brequire[\s(]*['"](\w+)/g)) {
      const spellings = folders.flatMap((folder) => ['', '.lua', '.so'].map((ending) => `${folder}/${name}${ending}`));
      for (const path of spellings.filter((each) => resolve(root, each))) found.add(path as ImagePath);
    }
  }
  return [...found].slice(sources.length);
}
