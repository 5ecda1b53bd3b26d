// How Node.js finds modules and packages.
import { type ImagePath, imagePath } from '../../root/paths.js';
import { listFolder, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { ancestorsOf } from '../evidence/files.js';
import { readManifest } from '../evidence/json.js';

type Names = Readonly<Record<string, unknown>>;
type Manifest = Partial<
  Record<'dependencies' | 'optionalDependencies' | 'peerDependencies' | 'devDependencies' | 'scripts', Names>
> &
  Partial<Record<'name' | 'main' | 'os' | 'cpu' | 'libc', unknown>>;

const ENDINGS = ['', '.js', '.json', '.node', '.mjs', '.cjs', '.ts', '.tsx', '/index.js', '/index.ts'];
export const PACKAGE_NAME = /^(@[\w.-]+\/)?\w[\w.-]*/;

export function manifestOf(root: Root, folder: string): Manifest {
  return readManifest<Manifest>(root, `${folder}/package.json`) ?? {};
}

/** The file that `require` finds for a path. */
export function resolveModule(root: Root, path: string): ImagePath | undefined {
  const { main } = manifestOf(root, path);
  const stems = [...(typeof main === 'string' ? [`${path}/${main}`] : []), path, path.replace(/\.js$/, '')];
  return stems.flatMap((stem) => ENDINGS.flatMap((ending) => resolveFile(root, stem + ending)?.path ?? []))[0];
}

/** Packages with all that they depend on, by their real folders. */
export class Graph {
  readonly packages = new Set<ImagePath>();
  readonly links = new Set<ImagePath>();
  readonly names = new Set<string>();

  constructor(
    readonly root: Root,
    readonly system: Readonly<Record<'os' | 'cpu' | 'libc', string>>,
  ) {}

  addDependenciesOf(folder: ImagePath): void {
    const { dependencies, optionalDependencies, peerDependencies } = manifestOf(this.root, folder);
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }))
      this.addByName(folder, name);
  }

  addByName(from: ImagePath, specifier: string): void {
    const name = PACKAGE_NAME.exec(specifier)?.[0];
    if (name === undefined || !/^(\/|$)/.test(specifier.slice(name.length))) return;
    const place = placeOfPackage(this.root, from, name);
    if (place) this.names.add(name);
    if (place) this.add(place);
  }

  add(place: ImagePath): void {
    const folder = resolveFolder(this.root, place);
    if (!folder || !this.#suits(manifestOf(this.root, folder))) return;
    if (folder !== place) this.links.add(place);
    if (this.packages.has(folder)) return;
    this.packages.add(folder);
    this.addDependenciesOf(folder);
  }

  /** Installers also fetch the builds for other systems. */
  #suits(manifest: Manifest): boolean {
    return Object.entries(this.system).every(([field, value]) => {
      const listed = [manifest[field as 'os'] ?? []].flat().map(String);
      return (
        listed.includes(value) ||
        listed.includes('any') ||
        listed.every((each) => each.startsWith('!') && each !== `!${value}`)
      );
    });
  }
}

function placeOfPackage(root: Root, from: ImagePath, name: string): ImagePath | undefined {
  const places = [from, ...ancestorsOf(from)].map((folder) => imagePath(folder, 'node_modules', name));
  return places.find((each) => resolveFolder(root, each));
}

/** Also what a build has generated there, such as `.prisma`. */
export function packagesIn(root: Root, store: string): ImagePath[] {
  return listFolder(root, store).flatMap((name) => {
    if (/^\.(bin|cache|pnpm|bun|deno|store|vite.*|tmp)$/.test(name)) return [];
    const names = name.startsWith('@') ? listFolder(root, `${store}/${name}`).map((each) => `${name}/${each}`) : [name];
    return names.map((each) => imagePath(store, each));
  });
}
