import { nameOf } from '../../root/paths.js';
import { readWhole, withBytes } from '../../root/read.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import { newFile, type Root } from '../../root/root.js';
import { ECOSYSTEMS } from '../ecosystems/index.js';
import { askedFor } from '../evidence/objects.js';
import type { Context, Grounds, ImageRule, Need } from '../rule.js';
import { modulesOf } from './gconv.js';
import { extractLocale } from './locale-archive.js';

const LOCALES = '/usr/lib/locale';
/** LC_CTYPE's items begin at byte 8, and this one is the offset of the character set's name. */
const CODESET_ITEM = 14;

/** glibc's locales. musl has UTF-8 built in. */
export const locale: ImageRule = {
  id: 'system/locale',
  switch: 'locale',
  *find(objects, context) {
    const { source, base, variables } = context;
    const all = askedFor(context, 'locale');
    if (all && resolve(source, LOCALES)) yield { trees: [LOCALES], ...all };
    else if (all && objects.some(({ map }) => map.loader?.libc === 'glibc'))
      yield { warning: 'the source has no locales' };
    // A static program may be glibc's too, but then it is no fault if the source has no such locale.
    if (objects.every(({ map }) => map.loader?.libc === 'musl')) return;

    for (const [variable, name] of variables) {
      if (!/^(LANG|LC_\w+)$/.test(variable) || name === 'C' || name === 'POSIX' || name.includes('/')) continue;
      if (base && findLocale(base, name)) continue;
      const found = findLocale(source, name);
      if (found) yield* oneLocale(context, found, { confidence: 'declared', evidence: `${variable}=${name}` });
      else if (objects.some(({ map }) => map.loader))
        yield { warning: `the source has no locale ${name}; make it there with localedef, or use C.UTF-8` };
    }
  },
};

/** The official images of some runtimes set LANG, and an application that was built in one relies on it. */
export const buildersLocale: ImageRule = {
  id: 'system/builders-locale',
  switch: 'locale',
  *find(objects, context) {
    const { source, commands, inherited, env = [] } = context;
    const name = inherited?.LANG;
    if (!name || commands.length === 0 || env.some((each) => /^(LANG|LC_ALL|LC_CTYPE)=/.test(each))) return;
    const runtimes = ECOSYSTEMS.filter(({ followsLocale }) => followsLocale);
    const runtime = objects.find(({ path }) => runtimes.some(({ program }) => program.test(nameOf(path))));
    const found = runtime && !name.includes('/') ? findLocale(source, name) : undefined;
    if (!runtime || !found) return;
    yield* oneLocale(context, found, { confidence: 'likely', evidence: `LANG=${name}`, by: runtime.path });
    yield { variable: 'LANG', value: name };
  },
};

interface Locale {
  readonly folder: string;
  /** Its files, if it is in the archive and not in that folder. */
  readonly archived?: Map<string, Buffer>;
  readonly ctype: Buffer | undefined;
}

function findLocale(root: Root, name: string): Locale | undefined {
  // `en_US.UTF-8` is stored as `en_US.utf8`.
  const normal = name.replace(
    /\.([^@]+)/,
    (_, charset: string) => `.${charset.toLowerCase().replace(/[^a-z0-9]/g, '')}`,
  );
  const archive = resolveFile(root, `${LOCALES}/locale-archive`);
  const archived = archive && withBytes(archive.node, (bytes) => extractLocale(bytes, normal));
  if (archived) return { folder: `${LOCALES}/${normal}`, archived, ctype: archived.get('LC_CTYPE') };
  for (const folder of [name, normal].map((each) => `${LOCALES}/${each}`)) {
    const ctype = resolveFile(root, `${folder}/LC_CTYPE`);
    if (ctype) return { folder, ctype: readWhole(ctype.node) };
  }
  return undefined;
}

function* oneLocale(context: Context, { folder, archived, ctype }: Locale, grounds: Grounds): Generator<Need> {
  if (!archived) yield { trees: [folder], ...grounds };
  else if (context.switches.locale !== 'on')
    for (const [name, bytes] of archived) yield { generated: `${folder}/${name}`, node: newFile(bytes), ...grounds };
  const charset = ctype && charsetOf(ctype);
  if (charset && charset !== 'UTF-8') yield { files: modulesOf(context).get(charset) ?? [], ...grounds };
}

function charsetOf(ctype: Buffer): string | undefined {
  const at = 8 + CODESET_ITEM * 4;
  if (ctype.length < at + 4) return undefined;
  // Read in the wrong byte order, the offset is far too large.
  const offset = Math.min(ctype.readUInt32LE(at), ctype.readUInt32BE(at));
  return ctype.toString('latin1', offset, offset + 64).split('\0', 1)[0];
}
