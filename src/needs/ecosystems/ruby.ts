import { type ImagePath, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

/** Where `gem install` puts gems on Debian, on RPM systems and in the official image. */
const GEM_HOMES = ['/var/lib/gems', '/usr/local/share/gems', '/usr/local/lib/site_ruby', '/usr/local/bundle'];

export const ruby: Ecosystem = {
  id: 'ruby',
  program: /^ruby[\d.]*(-mri)?$/,
  library: /^libruby/,
  sourcePackages: /^ruby([\d.]*|gems)$/,
  moduleFolders: { anywhere: /vendor_ruby|rubygems-integration|gems(?:\/[\d.]+)?\/gems/ },
  locate,
};

/** Much of Ruby's standard library is gems, so the gems under its prefix come too. */
function locate({ root, core }: Host): Runtime | undefined {
  const prefix = prefixOf(core.path) ?? '/usr';
  const libraries = ['lib', 'lib64', 'share'].map((name) => `${prefix}/${name}`);
  const folders = [...libraries, ...childrenOf(root, `${prefix}/lib`, /-linux-/)];
  const paths = folders.flatMap((folder) => childrenOf(root, folder, /^(ruby|gems|rubygems|rubygems-integration)$/));
  if (paths.length === 0) return undefined;
  return {
    name: 'Ruby library',
    paths,
    unwanted: /\/gems\/([\d.]+\/)?(cache|doc|build_info)$|\/gems\/[^/]+-\d[^/]*\/(test|spec|sample|ext\/.*\.[cho])$/,
    modulesOf: ({ path }) => [...GEM_HOMES.flatMap((home) => childrenOf(root, home, /./)), ...requiredBy(root, path)],
  };
}

/** The files that a script loads with `require_relative`, and that those do. */
function requiredBy(root: Root, script: ImagePath): ImagePath[] {
  const found = new Set([script]);
  for (const source of found) {
    for (const [, name = ''] of readText(root, source)?.matchAll(
      /\brequire_relative[ (]+['"]([^'"]+?)(?:\.rb)?['"]/g,
    ) ?? []) {
      const stem = `${parentOf(source)}/${name}`;
      for (const path of [resolveFile(root, `${stem}.rb`)?.path, resolveFolder(root, stem)]) if (path) found.add(path);
    }
  }
  return [...found].slice(1);
}
