import type { Database } from '../packages/database.js';
import { addLibrary, addPath, addTree } from '../plan/add.js';
import { addClosureOf } from '../plan/closure.js';
import { amend, place, remove } from '../plan/place.js';
import type { Plan, Reason } from '../plan/plan.js';
import { type Located, resolveParents } from '../root/resolve.js';
import { newDirectory } from '../root/root.js';
import { execChain, isTaken } from './evidence/files.js';
import { type Holdings, holdingsOf } from './packages/owners.js';
import { comesEmpty, isInert, isWanted } from './policy.js';
import type { Command, Context, Grounds, Setting, Thing } from './rule.js';

// The engine's writes to the plan.

const swept = new WeakMap<Plan['tree'], Set<string>>();

/** Returns false for a command that is not in the image afterwards. */
export async function addThing(plan: Plan, context: Context, need: Thing & Grounds, reason: Reason): Promise<boolean> {
  if ('command' in need) return addCommand(plan, context, need, reason);
  const options = { isInert: (file: Located) => isInert(context, file) };
  if ('library' in need) addLibrary(plan, need.library, need.caller, reason);
  else if ('files' in need) for (const path of need.files) addPath(plan, path, reason, options);
  else if ('trees' in need) {
    const wanted = (found: Located) => !need.unwanted?.test(found.path) && isWanted(context, found, need.confidence);
    for (const path of need.trees) {
      await plan.job.checkpoint();
      const found = resolveParents(plan.source, path);
      if (!found || !wanted(found) || (!need.unwanted && isRepeated(plan, found, need))) continue;
      if (comesEmpty(found, need.confidence)) addPath(plan, path, reason);
      else await addTree(plan, path, reason, { ...options, wanted });
    }
  } else if ('folder' in need) {
    const planned = resolveParents(plan.tree, need.folder);
    if (!planned) place(plan, need.folder, newDirectory(need.metadata), reason);
    else if (planned.node.type === 'directory') amend(plan, planned.path, { ...need.metadata, implied: false });
  } else {
    const planned = resolveParents(plan.tree, need.generated);
    // A program's own way to the file, by a link, still works if a copy stands in for the link.
    const isReplaced = need.origin && planned?.node.type === 'symlink' && planned.node.origin === need.generated;
    if (isReplaced) remove(plan, planned.path);
    if (!planned || isReplaced) place(plan, need.generated, need.node, reason, need.origin);
  }
  return true;
}

/** Whether a folder has come whole already. Each of TeX's programs asks for the same thousands of files. */
function isRepeated({ tree }: Plan, { path, node }: Located, { confidence }: Grounds): boolean {
  if (node.type !== 'directory') return false;
  const folders = swept.get(tree) ?? new Set<string>();
  const key = `${confidence} ${path}`;
  const isKnown = folders.has(key);
  swept.set(tree, folders.add(key));
  return isKnown;
}

export function addSetting({ implied }: Plan, { variables, keepAccounts }: Context, need: Setting): void {
  // A slimmed image keeps its config as it is.
  if (keepAccounts) return;
  if ('workdir' in need) implied.workdir ??= need.workdir;
  else if ('onPath' in need) implied.path.add(need.onPath);
  else {
    const value = need.value ?? variables.get(need.variable);
    if (value !== undefined) implied.env.set(need.variable, value);
  }
}

/** Sets `package` on every entry that one owns. */
export function labelOwners(plan: Plan, database: Database): Holdings {
  const holdings = holdingsOf(plan.tree, database);
  for (const [pkg, taken] of holdings) {
    for (const { path } of taken) if (!plan.tree.lookup(path)?.package) amend(plan, path, { package: pkg.name });
  }
  return holdings;
}

function addCommand(plan: Plan, context: Context, need: Command & Grounds, reason: Reason): boolean {
  const { command, through, confidence } = need;
  if (through !== undefined) {
    if (!isTaken(context, command)) addPath(plan, command, reason);
    return addCommand(plan, context, { command: through, confidence }, reason);
  }
  // `--with shell` brings another, and `--without shell` none.
  if (command === '/bin/sh' && confidence !== 'declared' && context.switches.shell !== 'auto') return false;
  const [file] = execChain(context, command);
  const planned = file && plan.tree.lookup(file.path);
  // The base has its own, or `--add` has brought it with all that it links to.
  if (!file || (planned ? planned.origin !== file.path : isTaken(context, command))) return planned !== undefined;
  if (!addPath(plan, command, reason)) return false;
  // A script that comes as data does not bring its interpreter, but this one will be run.
  if (!file.elf) addClosureOf(plan, file, command, { rule: '#!' }, { required: false });
  return true;
}
