import type { BundledObject } from '../../plan/plan.js';
import { type ImagePath, parentOf } from '../../root/paths.js';
import { readText, textOf } from '../../root/read.js';
import { listFolder, resolveFolder } from '../../root/resolve.js';
import { everythingIn } from '../../root/walk.js';
import { askedFor, firstImport, sonameOf } from '../evidence/objects.js';
import { hasString, matchesIn, mentions } from '../evidence/strings.js';
import { switchFor } from '../layout.js';
import type { Context, ImageRule, Rule, Target } from '../rule.js';

/** In a package, larger code has tables of every character set's name, which show nothing. */
const MAX_CONVERTER_BYTES = 4_000_000;
/** Packaged programs name many that only some input calls for. They work in these. */
const INTERNAL_CHARSETS = ['ISO-8859-1', 'UTF-16LE', 'UTF-32LE'];
/** In capitals, or with a digit or a dash: glibc also knows `greek` and `mac`. `//TRANSLIT` may follow. */
const CHARSET_NAME = /(?<![\w-])(?:[A-Z]{3,12}|[A-Za-z]{2,12}[\d_-][\w.:-]{0,16})(?=\0|\/\/)/g;
/** Tools for DOS and Windows formats put the name together from a number. */
const USUAL_CODE_PAGES = ['CP437', 'CP850', 'CP1252'];
const MAX_CHARSETS = 12;
const MAX_SETTINGS_BYTES = 64_000;
/** A tool up to this size that names this many character sets is there to convert text. */
const SMALL_TOOL = { bytes: 1_000_000, charsets: 3 };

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

/** Code that calls iconv_open with a constant, whatever its input is, may not even start without the module. */
export const namedCharsets: Rule = {
  id: 'system/charsets',
  switch: 'data',
  about: ['program', 'library'],
  *find(program, context) {
    const { kind, object, ownLibraries, owner } = program;
    if (context.switches.gconv !== 'auto' || owner?.essential) return;
    // A large library converts for whoever asks it to, and a small one for its own ends.
    if (kind === 'library' && !(owner && isSmallTool(program))) return;
    // A tool may keep its table of names in its library.
    const converts = (code: BundledObject) => [code, object].some((each) => firstImport(each, ['iconv_open']));
    for (const code of [object, ...ownLibraries]) {
      if ((owner && code.node.size > MAX_CONVERTER_BYTES) || !converts(code)) continue;
      const names = !owner
        ? [...matchesIn(code, CHARSET_NAME), ...namesGivenTo(program, context)]
        : kind === 'program' && isSmallTool(program)
          ? matchesIn(code, CHARSET_NAME)
          : INTERNAL_CHARSETS.filter((name) => hasString(code, name));
      if (code.node.size <= SMALL_TOOL.bytes && mentions(code, 'CP%d')) names.push(...USUAL_CODE_PAGES);
      if (names.length === 0) continue;
      const modules = modulesOf(context);
      const named = [...new Set(names.map((name) => name.toUpperCase()))].filter((name) => modules.has(name));
      const filesOf = (name: string) => modules.get(name) ?? [];
      if (named.length > MAX_CHARSETS) {
        const evidence = 'a table of character sets';
        yield { files: named.flatMap(filesOf), confidence: 'guess', evidence, by: code.path, flag: '--with gconv' };
      } else
        for (const name of named) yield { files: filesOf(name), confidence: 'likely', evidence: name, by: code.path };
    }
  },
};

/** In so little code, a character set's name is there to be used. */
function isSmallTool({ object, ownLibraries }: Target): boolean {
  return [object, ...ownLibraries].reduce((sum, { node }) => sum + node.size, 0) <= SMALL_TOOL.bytes;
}

/** Whether converting text is a program's work. Many others call iconv_open only for a rare message or option. */
export function isConverter(context: Context, program: BundledObject): boolean {
  if (firstImport(program, ['__gconv_open'])) return true;
  if (program.node.size > SMALL_TOOL.bytes || !firstImport(program, ['iconv_open'])) return false;
  const modules = modulesOf(context);
  const named = matchesIn(program, CHARSET_NAME).filter((name) => modules.has(name.toUpperCase()));
  return named.length >= SMALL_TOOL.charsets;
}

/** The words that may be character sets in its arguments, its variables, and the small files that came for it. */
function namesGivenTo({ path, cause }: Target, { commands, variables, tree }: Context): string[] {
  // The index of the modules names them all.
  const own = everythingIn(tree).filter((each) => each.node.reason.by === path && !switchFor(each.path));
  const settings = own.flatMap(({ node }) =>
    node.type === 'file' && node.reason.kind === 'data' && node.size < MAX_SETTINGS_BYTES ? textOf(node) : [],
  );
  const texts = [...commands.flat(), ...(cause?.args ?? []), ...variables.values(), ...settings];
  return texts.flatMap((text) =>
    text.includes('\0') ? [] : (`${text}\0`.replace(/[^\w.:-]/g, '\0').match(CHARSET_NAME) ?? []),
  );
}

/** By each name of a character set: the one module that converts it, and the index that lists it. */
export function modulesOf(context: Context): Map<string, string[]> {
  const { source, objects } = context;
  const modules = new Map<string, string[]>();
  for (const folder of [...objects.values()].filter(isGlibc).flatMap((libc) => folderOf(context, libc) ?? [])) {
    const extra = listFolder(source, `${folder}/gconv-modules.d`).map((name) => `gconv-modules.d/${name}`);
    for (const index of ['gconv-modules', ...extra].map((name) => `${folder}/${name}`)) {
      const text = readText(source, index) ?? '';
      const files = new Map(
        [...text.matchAll(/^module\s+(\S+)\/\/\s+INTERNAL\s+(\S+)/gm)].map(([, name = '', file]) => [name, file]),
      );
      for (const [, alias = '', name = ''] of text.matchAll(/^alias\s+(\S+)\/\/\s+(\S+)\/\//gm))
        files.set(alias, files.get(name));
      for (const [name, file] of files)
        if (file) modules.set(name, [...(modules.get(name) ?? []), index, `${folder}/${file}.so`]);
    }
  }
  return modules;
}

function isGlibc(object: BundledObject): boolean {
  return sonameOf(object).startsWith('libc.so.6');
}

/** Beside libc, or beside where it would be if /usr were merged. */
function folderOf({ source }: Context, libc: BundledObject): ImagePath | undefined {
  const folder = `${parentOf(libc.path)}/gconv`;
  return resolveFolder(source, folder) ?? resolveFolder(source, `/usr${folder}`);
}
