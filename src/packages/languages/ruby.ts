import { readText } from '../../root/read.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { type LanguageRecord, packageOf, type RecordFinder, remembered } from './record.js';

/** The folder that gems are installed in, and a gem's name with its version. */
const IN_GEM = /^(.*)\/(?:gems|extensions\/[^/]+\/[^/]+)\/([^/]+-\d[^/]*)\//;
const SPECIFICATION = /\/specifications\/(default\/)?[^/]+\.gemspec$/;
/** Ruby's prefix, its version, and a file of its standard library, less any folder for the CPU. */
const IN_STANDARD_LIBRARY = /^(.*\/lib)(?:\/[^/]+-linux-[^/]+)?\/ruby\/(\d[\d.]+)\/(?:[^/]+-linux[^/]*\/)?(.+)/;

export function gemRecords(root: Root): RecordFinder {
  const recordsAt = remembered((path: string): LanguageRecord[] =>
    resolveFile(root, path) ? [{ files: [path], read: () => readSpecification(readText(root, path) ?? '') }] : [],
  );
  const defaultGemsIn = remembered((folder: string) => readDefaultGems(root, folder));
  return (path) => {
    if (SPECIFICATION.test(path)) return recordsAt(path);
    const [, home, gem] = IN_GEM.exec(path) ?? [];
    if (gem) return ['', '/default'].flatMap((kind) => recordsAt(`${home}/specifications${kind}/${gem}.gemspec`));
    const [, lib, version, file] = IN_STANDARD_LIBRARY.exec(path) ?? [];
    const specification = file && defaultGemsIn(`${lib}/ruby/gems/${version}/specifications/default`).get(file);
    return specification ? recordsAt(specification) : [];
  };
}

/** Much of the standard library is made of gems. Returns the specification for each of their files. */
function readDefaultGems(root: Root, folder: string): Map<string, string> {
  const paths = listFolder(root, folder).map((name) => `${folder}/${name}`);
  return new Map(
    paths.flatMap((path) =>
      stringsOf(readText(root, path) ?? '', 'files').map((file) => [file.replace(/^lib\//, ''), path] as const),
    ),
  );
}

function readSpecification(text: string) {
  const [name, version, homepage] = ['name', 'version', 'homepage'].map((field) => stringsOf(text, field)[0]);
  return packageOf('gem', { name, version, homepage, license: stringsOf(text, 'licenses?') });
}

/** An installed specification is Ruby code that RubyGems wrote, with one field to a line. */
function stringsOf(text: string, field: string): string[] {
  const value = new RegExp(`^[ \\t]*\\w+\\.${field} *=(.*)`, 'm').exec(text)?.[1] ?? '';
  return [...value.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, double, single]) => double ?? single ?? '');
}
