import { childOf, type ImagePath } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { ancestorsOf } from '../evidence/files.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

export const node: Ecosystem = {
  id: 'node',
  program: /^node(js)?$/,
  moduleFolders: { anywhere: /node_modules/, share: /nodejs/, lib: /nodejs/ },
  ownFolder: /^node_modules$/,
  locate,
};

/** Node has its standard library inside it. A script that is part of an npm package needs that, and its dependencies. */
function locate({ root, program }: Host): Runtime {
  // Debian's node has parts of itself in packages that it depends on.
  const isEmbedded = program.object.loaded.needs.some(({ name }) => name.startsWith('libnode'));
  return { name: 'Node.js', paths: [], isEmbedded, modulesOf: ({ path }) => packagesFor(root, path) };
}

function packagesFor(root: Root, script: ImagePath): ImagePath[] {
  const top = ancestorsOf(script).find((folder) => folder !== '/' && resolveFile(root, `${folder}/package.json`));
  if (!top) return [];
  const packages = new Set([top]);
  const links: ImagePath[] = [];
  for (const folder of packages) {
    for (const name of dependenciesIn(readText(root, `${folder}/package.json`) ?? '')) {
      const places = [folder, ...ancestorsOf(folder)].map((each) => `${each}/node_modules/${name}` as ImagePath);
      const place = places.find((each) => resolveFolder(root, each));
      const real = place && resolveFolder(root, place);
      if (place && real !== place) links.push(place);
      if (real) packages.add(real);
    }
  }
  // A project's own node_modules has its development tools in it too, and its dot files are not the program's.
  const own = root.list(top).filter((name) => name !== 'node_modules' && !name.startsWith('.'));
  return [...own.map((name) => childOf(top, name)), ...[...packages].slice(1), ...links];
}

function dependenciesIn(manifest: string): string[] {
  try {
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(manifest);
    return Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }).filter(
      (name) => !name.includes('..'),
    );
  } catch {
    return [];
  }
}
