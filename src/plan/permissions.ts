import { BundleError } from '../core/error.js';
import { findAccount, GROUP, isId, PASSWD, parseAccounts, readAccounts } from '../root/accounts.js';
import { escapeGlob } from '../root/glob.js';
import { imagePath, TOP } from '../root/paths.js';
import { type Located, resolve } from '../root/resolve.js';
import { SET_ID } from '../root/root.js';
import { compileExclusions } from './exclude.js';
import { parseMode } from './modes.js';
import { amend } from './place.js';
import { type Entry, entriesOf, imageOf, type Plan } from './plan.js';

type Pairs = readonly (readonly [value: string, pattern: string])[];

const MAX_ID = 2 ** 32 - 2;
/** The accounts that we generate. They can be named even where the image gets no passwd. */
const STANDARD_ACCOUNTS = 'root:x:0:0\nnobody:x:65534:65534\nnonroot:x:65532:65532';

/** Throws if a value of `--chown` or `--chmod` is malformed. */
export function checkPermissions(chown: Pairs, chmod: Pairs): void {
  for (const [owner] of chown) splitOwner(owner);
  for (const [mode] of chmod) changeFor(mode);
}

/** `--chown` and then `--chmod`, each in the order given. */
export function changePermissions(plan: Plan, chown: Pairs, chmod: Pairs): void {
  for (const [owner, pattern] of chown) {
    const ids = findOwner(plan, owner);
    for (const { path, node } of matching(plan, `--chown ${owner}`, pattern)) {
      const { uid = node.uid, gid = node.gid } = ids;
      if (uid === node.uid && gid === node.gid) continue;
      // As with chown itself, a program does not go on to run as its new owner.
      amend(plan, path, { uid, gid, mode: node.type === 'file' ? node.mode & ~SET_ID : node.mode });
    }
  }
  for (const [mode, pattern] of chmod) {
    const change = changeFor(mode);
    for (const { path, node } of matching(plan, `--chmod ${mode}`, pattern)) {
      if (node.type !== 'symlink') amend(plan, path, { mode: change(node.mode, node.type === 'directory') });
    }
  }
}

/** Patterns are those of `--exclude`. One that names a link means what it leads to, as it would to chown. */
function matching(plan: Plan, flag: string, pattern: string): Located<Entry>[] {
  const named = resolve(imageOf(plan), imagePath(pattern))?.path;
  const glob = named === undefined ? pattern : named === TOP ? '*' : escapeGlob(named);
  const { isExcluded: matches } = compileExclusions(imageOf(plan), [glob]);
  const found = entriesOf(plan).filter(({ path }) => matches(path));
  if (found.length === 0) plan.job.warn(`${flag} ${pattern} matches nothing that is bundled; --mkdir makes a folder`);
  return found;
}

/** With no group, the user's own is meant; and where the user has no account, the same number, as in a Dockerfile. */
function findOwner(plan: Plan, owner: string): { uid?: number; gid?: number } {
  const { user, group } = splitOwner(owner);
  const account = user ? lineFor(plan, PASSWD, user) : undefined;
  const gid = group ? lineFor(plan, GROUP, group)[2] : (account?.[3] ?? account?.[2]);
  return { uid: account && Number(account[2]), gid: gid === undefined ? undefined : Number(gid) };
}

/** The fields of its line. The image's accounts come first, and the source's only lend their numbers. */
function lineFor(plan: Plan, file: string, name: string): string[] {
  const own = findAccount(readAccounts(imageOf(plan), file), name);
  if (isId(name)) return own ?? ['', '', name];
  const line =
    own ?? findAccount([...parseAccounts(STANDARD_ACCOUNTS), ...(readAccounts(plan.source, file) ?? [])], name);
  if (line) return line;
  throw new BundleError('BAD_INPUT', `cannot use --chown: ${name} is not in the image's ${file} or the source's`, {
    hint: 'give numbers, as in --chown 65532:65532',
  });
}

function splitOwner(owner: string): { user?: string; group?: string } {
  const [fits, user, group] = /^([^\s:/]*)(?::([^\s:/]+))?$/.exec(owner) ?? [];
  if (fits && [user, group].every((each) => !(Number(each) > MAX_ID))) return { user, group };
  throw new BundleError('USAGE', `cannot use --chown ${JSON.stringify(owner)}: it is not USER, USER:GROUP or :GROUP`, {
    hint: 'the owner comes first, by name or number: --chown 65532:65532 /data',
  });
}

function changeFor(mode: string) {
  const change = parseMode(mode);
  if (change) return change;
  throw new BundleError('USAGE', `cannot use --chmod ${JSON.stringify(mode)}: it is not a mode`, {
    hint: 'the mode comes first, like 755 or u+x,g=u: --chmod 755 /app/start',
  });
}
