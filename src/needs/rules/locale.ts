import { addTree } from '../../plan/add.js';
import type { Plan, Reason } from '../../plan/plan.js';
import { readWhole, withBytes } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { askedFor, type Rule, variablesOf } from '../context.js';
import { generate } from '../generate.js';
import { addCharset } from './gconv.js';
import { extractLocale } from './locale-archive.js';

const LOCALES = '/usr/lib/locale';
/** LC_CTYPE's items begin at byte 8, and this one is the offset of the character set's name. */
const CODESET_ITEM = 14;

/** glibc's locales. musl has UTF-8 built in. */
export const locale: Rule = async (context, objects) => {
  const { plan } = context;
  const all = askedFor(context, 'locale');
  if (all && !(await addTree(plan, LOCALES, all)) && objects.some(({ map }) => map.loader?.libc === 'glibc')) {
    plan.job.warn('the source has no locales');
  }
  // A static program may be glibc's too, but then it is no fault if the source has no such locale.
  if (objects.every(({ map }) => map.loader?.libc === 'musl')) return;

  for (const [variable, name] of variablesOf(context)) {
    if (!/^(LANG|LC_\w+)$/.test(variable) || name === 'C' || name === 'POSIX' || name.includes('/')) continue;
    const reason = { rule: 'locale', detail: `${variable}=${name}` };
    if (plan.base && findLocale(plan.base, name)) continue;
    const found = findLocale(plan.source, name);
    if (found) await addLocale(plan, found, reason, all !== undefined);
    else if (objects.some(({ map }) => map.loader)) {
      plan.job.warn(`the source has no locale ${name}; make it there with localedef, or use C.UTF-8`);
    }
  }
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

async function addLocale(
  plan: Plan,
  { folder, archived, ctype }: Locale,
  reason: Reason,
  hasAll: boolean,
): Promise<void> {
  if (!archived) await addTree(plan, folder, reason);
  else if (!hasAll) for (const [name, bytes] of archived) generate(plan, `${folder}/${name}`, bytes, reason);
  const charset = ctype && charsetOf(ctype);
  if (charset && charset !== 'UTF-8') addCharset(plan, charset, reason);
}

function charsetOf(ctype: Buffer): string | undefined {
  const at = 8 + CODESET_ITEM * 4;
  if (ctype.length < at + 4) return undefined;
  // Read in the wrong byte order, the offset is far too large.
  const offset = Math.min(ctype.readUInt32LE(at), ctype.readUInt32BE(at));
  return ctype.toString('latin1', offset, offset + 64).split('\0', 1)[0];
}
