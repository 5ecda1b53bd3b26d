import type { ImagePath } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { foldersAbove, type LanguagePackage, packageOf, type RecordFinder, remembered } from './record.js';

/** Classes that were unpacked from a jar. A jar itself carries its record with it. */
export function mavenRecords(root: Root): RecordFinder {
  const recordsIn = remembered((folder: ImagePath) => {
    const below = (parent: string) => listFolder(root, parent).map((name) => `${parent}/${name}`);
    return below(`${folder}/META-INF/maven`)
      .flatMap(below)
      .map((artifact) => `${artifact}/pom.properties`)
      .filter((path) => resolveFile(root, path))
      .map((path) => ({ files: [path], read: () => readPomProperties(readText(root, path) ?? '') }));
  });
  return (path) => (path.endsWith('.class') ? foldersAbove(path).flatMap(recordsIn) : []);
}

export function readPomProperties(text: string): LanguagePackage | undefined {
  const field = (name: string) => new RegExp(`^${name} *[=:] *(\\S+)`, 'm').exec(text)?.[1];
  const [group, artifact] = [field('groupId'), field('artifactId')];
  return packageOf('maven', { name: group && artifact && `${group}/${artifact}`, version: field('version') });
}
