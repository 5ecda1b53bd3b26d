import { type ImagePath, imagePath, nameOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolve, resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { foldersAbove, type LanguageRecord, packageOf, type RecordFinder, remembered } from './record.js';

/** The records in one folder of modules, by the files and folders that they own. */
type Index = Map<string, LanguageRecord>;

/** `pip install --target` makes any folder a folder of modules. */
const PYTHON_FILE = /\.(pyc?|(cpython-[^/]+|abi3)\.so)$|\.(dist|egg)-info(\/|$)/;
const MODULE_FOLDER = /\/(site|dist)-packages$/;
/** A wheel may install commands. Those in /usr/bin are the distribution's. */
const COMMAND = /^(?!\/usr\/bin\/)(.+)\/bin\/[^/]+$/;

/** Wheels, which have a `.dist-info` folder, and eggs, which have an `.egg-info` folder or file. */
export function pythonRecords(root: Root): RecordFinder {
  const indexOf = remembered((folder: ImagePath) => readIndex(root, folder));
  const moduleFoldersOf = remembered((prefix: string) =>
    listFolder(root, `${prefix}/lib`)
      .filter((name) => name.startsWith('python3'))
      .flatMap((name) => ['site', 'dist'].map((kind) => imagePath(prefix, 'lib', name, `${kind}-packages`))),
  );
  return (path) => {
    const prefix = COMMAND.exec(path)?.[1];
    const isPython = PYTHON_FILE.test(path);
    if (!isPython && !prefix && !path.includes('-packages/')) return [];
    const above = foldersAbove(path);
    const homes = [
      ...above.filter((each) => isPython || MODULE_FOLDER.test(each)),
      ...(prefix ? moduleFoldersOf(prefix) : []),
    ];
    const source = path.replace(/\/__pycache__\/([^/.]+)\.[^/]+$/, '/$1.py');
    const names = [path, source, source.replace(/\.[^/]*$/, ''), ...above];
    return homes.map(indexOf).flatMap((index) => names.map((name) => index.get(name)).find(Boolean) ?? []);
  };
}

function readIndex(root: Root, folder: ImagePath): Index {
  const index: Index = new Map();
  for (const name of listFolder(root, folder).filter((each) => /\.(dist|egg)-info$/i.test(each))) {
    const info = imagePath(folder, name);
    const metadata = [`${info}/METADATA`, `${info}/PKG-INFO`, info].find((path) => resolveFile(root, path));
    if (metadata === undefined) continue;
    const { list, paths } = contentsOf(root, folder, info);
    const record = { files: [metadata, ...list], read: () => readMetadata(readText(root, metadata) ?? '') };
    for (const path of [info, ...paths]) if (!index.has(path)) index.set(path, record);
  }
  return index;
}

/** A package's files, or else its modules, and the file that lists them. Distributions remove the lists of files. */
function contentsOf(root: Root, folder: ImagePath, info: ImagePath): { list: string[]; paths: string[] } {
  const linesOf = (name: string) => readText(root, `${info}/${name}`)?.split(/\r?\n/).filter(Boolean);
  const wheel = linesOf('RECORD')?.map((row) => imagePath(folder, firstColumnOf(row)));
  if (wheel) return { list: [`${info}/RECORD`], paths: wheel };
  const egg = linesOf('installed-files.txt')?.map((path) => imagePath(info, path));
  if (egg) return { list: [`${info}/installed-files.txt`], paths: egg };

  const name = nameOf(info).replace(/(-.*)?\.\w+-info$/i, '');
  // `zope.interface` gives `zope` as its module, and so do all the others in that namespace.
  const nested = imagePath(folder, ...name.split('.'));
  if (name.includes('.') && resolve(root, nested)) return { list: [], paths: [nested] };
  const modules = linesOf('top_level.txt');
  const paths = (modules ?? [name, name.toLowerCase()]).map((module) => imagePath(folder, module));
  return { list: modules ? [`${info}/top_level.txt`] : [], paths };
}

function firstColumnOf(row: string): string {
  const [, quoted, plain = ''] = /^(?:"((?:[^"]|"")*)"|([^,]*))/.exec(row) ?? [];
  return quoted?.replaceAll('""', '"') ?? plain;
}

/** Mail headers, and then the description. */
function readMetadata(text: string) {
  const [headers = ''] = text.split(/\r?\n\r?\n/, 1);
  const field = (name: string) => new RegExp(`^${name}:(.*)`, 'im').exec(headers)?.[1]?.trim();
  // Some put the whole text of their licence here.
  const license = field('License-Expression') ?? field('License')?.replace(/^(UNKNOWN|.{60,})$/, '');
  return packageOf('pypi', { name: field('Name'), version: field('Version'), license, homepage: field('Home-page') });
}
