// What pip and its like record of each distribution that they install.
import { childOf, type ImagePath, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import type { Root } from '../../root/root.js';
import { childrenOf } from '../evidence/files.js';
import { literalsIn } from '../evidence/source-text.js';

export interface Distribution {
  readonly name: string;
  /** Its `.dist-info` folder, and all else that it has put directly in the folder of modules. */
  readonly parts: readonly ImagePath[];
  readonly requires: readonly string[];
}

export function distributionsIn(root: Root, site: string): Distribution[] {
  return childrenOf(root, site, /\.dist-info$/).map((record) => {
    const tops = new Set(readText(root, childOf(record, 'RECORD'))?.match(/^(?!__pycache__)\w[^/,\n]*/gm));
    const required =
      readText(root, childOf(record, 'METADATA'))?.match(/(?<=^Requires-Dist: *)[\w.-]+(?!.*\bextra\b)/gm) ?? [];
    return {
      name: normal(nameOf(record).replace(/-.*/, '')),
      parts: [record, ...[...tops].map((name) => childOf(parentOf(record), name))],
      requires: required.map(normal),
    };
  });
}

/** The distributions that a project's manifests list. No code need import a plug-in or a driver. */
export function requiredBy(root: Root, project: string): string[] {
  const manifests = childrenOf(root, project, /^(requirements([_-](base|prod\w*))?\.txt|pyproject\.toml|Pipfile)$/);
  const lines = manifests.map((path) => readText(root, path)).join('\n');
  return [...lines.matchAll(/(?:^\s*|["'])([A-Za-z][\w.-]*)/gm)].map(([, name = '']) => normal(name));
}

/** The projects that `pip install -e` has linked into a folder of modules. */
export function developedIn(root: Root, site: string): string[] {
  return childrenOf(root, site, /\.(pth|egg-link)$|^__editable__.*\.py$/).flatMap((path) => {
    const text = readText(root, path) ?? '';
    const paths = path.endsWith('.py') ? literalsIn(/^MAPPING.*/m.exec(text)?.[0] ?? '') : text.split(/\r?\n/);
    return paths.filter((each) => each.startsWith('/'));
  });
}

/** The code of what was installed from a folder or a wheel of the user's, and so is the application itself. */
export function ownCodeIn(root: Root, site: string): ImagePath[] {
  const isOwn = (record: ImagePath) =>
    readText(root, childOf(record, 'direct_url.json'))?.includes('"file:') &&
    !readText(root, childOf(record, 'INSTALLER'))?.startsWith('conda');
  return childrenOf(root, site, /\.dist-info$/)
    .filter(isOwn)
    .flatMap((record) => readText(root, childOf(record, 'RECORD'))?.match(/^\w[^,\n]*\.py(?=,)/gm) ?? [])
    .map((path) => imagePath(site, path));
}

function normal(name: string): string {
  return name.toLowerCase().replace(/[-_.]+/g, '_');
}
