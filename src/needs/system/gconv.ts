import type { BundledObject } from '../../plan/plan.js';
import { type ImagePath, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolveFolder } from '../../root/resolve.js';
import { askedFor, firstImport, sonameOf } from '../evidence/objects.js';
import { hasString } from '../evidence/strings.js';
import type { Context, ImageRule, Rule } from '../rule.js';

/** Larger code has tables of every character set's name, which show nothing. */
const MAX_CONVERTER_BYTES = 4_000_000;

/** glibc's iconv modules, with their index and the libraries that they share. musl has its converters built in. */
export const gconv: ImageRule = {
  id: 'system/gconv',
  switch: 'gconv',
  *find(objects, context) {
    const asked = askedFor(context, 'gconv');
    if (!asked) return;
    for (const libc of objects.filter(isGlibc)) {
      const folder = folderOf(context, libc);
      yield folder
        ? { trees: [folder], ...asked, by: libc.path }
        : { warning: `the source has no iconv modules for ${libc.path}` };
    }
  },
};

/** Code that calls iconv_open with one of these, whatever its input is, may not even start without the module. */
export const namedCharsets: Rule = {
  id: 'system/charsets',
  switch: 'data',
  about: ['program'],
  *find({ object, ownLibraries, owner }, context) {
    if (context.switches.gconv !== 'auto' || owner?.essential) return;
    for (const code of [object, ...ownLibraries]) {
      if (code.node.size > MAX_CONVERTER_BYTES || !firstImport(code, ['iconv_open'])) continue;
      for (const charset of ['ISO-8859-1', 'UTF-16LE', 'UTF-32LE'].filter((name) => hasString(code, name)))
        yield { files: filesOfCharset(context, charset), confidence: 'likely', evidence: charset, by: code.path };
    }
  },
};

/** The one module that converts a character set, and the index that lists it. */
export function filesOfCharset(context: Context, charset: string): string[] {
  const { source, objects } = context;
  return [...objects.values()].filter(isGlibc).flatMap((libc) => {
    const folder = folderOf(context, libc);
    if (!folder) return [];
    const extra = listFolder(source, `${folder}/gconv-modules.d`).map((name) => `gconv-modules.d/${name}`);
    for (const index of ['gconv-modules', ...extra].map((name) => `${folder}/${name}`)) {
      const module = moduleFor(readText(source, index) ?? '', charset);
      if (module) return [index, `${folder}/${module}.so`];
    }
    return [];
  });
}

function moduleFor(index: string, charset: string): string | undefined {
  const lines = index.split('\n').map((line) => line.split(/\s+/));
  const name = lines.find(([kind, from]) => kind === 'alias' && from === `${charset}//`)?.[2] ?? `${charset}//`;
  return lines.find(([kind, from, to]) => kind === 'module' && from === name && to === 'INTERNAL')?.[3];
}

function isGlibc(object: BundledObject): boolean {
  return sonameOf(object).startsWith('libc.so.6');
}

/** Beside libc, or beside where it would be if /usr were merged. */
function folderOf({ source }: Context, libc: BundledObject): ImagePath | undefined {
  const folder = `${parentOf(libc.path)}/gconv`;
  return resolveFolder(source, folder) ?? resolveFolder(source, `/usr${folder}`);
}
