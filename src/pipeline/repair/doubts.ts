import { hasElfMagic } from '../../elf/headers.js';
import { isCommand, isOfTheBuilder, isRuntimeFile } from '../../needs/layout.js';
import { databaseOf } from '../../packages/database.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { type ImagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Answer } from '../../trace/probes/send.js';
import { newTrace } from '../../trace/trace.js';
import { FRONT_PAGE } from '../runs/watch.js';
import type { Attempt } from './attempt.js';
import { foundElsewhere, isSecret, type Miss, missesAmong, ruleFor } from './misses.js';
import { holdsModules, isShared } from './places.js';
import type { Remedy } from './remedy.js';
import { wantedPaths } from './wanted.js';

/** A zone that was asked for by name. Without its file, libc quietly goes by UTC. */
const ZONE = /^\/usr\/share\/zoneinfo\/(?!Etc\/(UTC|GMT)$)[A-Z]\w+\/[A-Z]/;
/** The builder's own state: caches, logs, and the settings of whoever is logged in. */
const STATE = /^\/(var\/(cache|log)|run)\/|^\/(root|home\/[^/]+)\/\./;
/** What a runtime looks for at every start, and does as well without: its installer's settings, its build's, its caches. */
const ROUTINE = /\/(npmrc|yarnrc|gemrc|pip\.conf|openssl\.cnf)$|\/python[\d.]+t?\/config-\d[^/]*(\/|$)|\/aot-cache\//;
/** What a run makes here, the source has only because a run of the build left it behind. */
const TEMPORARY = /^(\/var)?\/tmp\//;

/**
 * What a run that passed looked for in vain, where that suggests that it did less than it does on the source. Other
 * `passes` may show that it only asks whether a command is there.
 */
export function doubtfulMisses(attempt: Attempt, passes: readonly Attempt[]): Miss[] {
  const { plan, trace } = attempt;
  const isFound = foundElsewhere(trace);
  const made = [...trace.files].flatMap(([path, uses]) => (uses.has('create') && TEMPORARY.test(path) ? path : []));
  const misses = missesAmong(plan, wantedPaths(attempt)).filter((miss) => {
    const { path } = miss.found;
    if (ROUTINE.test(path) || made.some((each) => isWithin(miss.path, each))) return false;
    if (ruleFor(miss)) return ZONE.test(miss.path) || isLibrary(miss);
    return !isFound(miss) && isRuntimeFile(path) && !isOfTheBuilder(miss.path) && !STATE.test(path);
  });
  const isOwn = misses.length > 0 ? ownership(plan) : () => false;
  return misses
    .filter((miss) => (ruleFor(miss) || isLibrary(miss) || isProgram(miss) || isOwn(miss)) && !isSecret(plan, miss))
    .filter((miss) => !isProgram(miss) || !passes.some((other) => isLeftUnused(miss, attempt, other)));
}

/** Whether the `other` run had the command, did not start it, and printed the same. */
function isLeftUnused({ path, found }: Miss, attempt: Attempt, other: Attempt): boolean {
  const printed = ({ runs }: Attempt) => runs.map(({ stdout }) => stdout).join();
  if (!resolveFile(imageOf(other.plan), path) || printed(other) !== printed(attempt)) return false;
  return ![...other.trace.files].some(
    ([each, uses]) =>
      (uses.has('execute') || uses.has('read')) && resolveFile(other.plan.source, each)?.path === found.path,
  );
}

/** The remedies of `mended` that each bring a file which it used, and whose lack would be a doubt. */
export function sureToBeMissed(start: Attempt, mended: Attempt): Remedy[] {
  const { plan, trace, remedies } = mended;
  const withoutThem = { ...start, runs: mended.runs, trace: { ...newTrace(), missing: new Set(trace.files.keys()) } };
  const missed = new Set(doubtfulMisses(withoutThem, [mended]).map(({ found }) => found.path));
  return remedies.filter(({ option, value }) => {
    const file = option === 'include' ? resolveFile(plan.source, value) : undefined;
    return file !== undefined && missed.has(file.path) && plan.tree.lookup(file.path)?.reason.detail === value;
  });
}

/** A 5xx to our own `GET /`. The user's probes are compared with the source's answers instead. */
export function serverErrorOf({ runs }: Attempt): Answer | undefined {
  return runs
    .flatMap(({ exercise, answers }) => (exercise.http.includes(FRONT_PAGE) ? answers : []))
    .find(({ kind, result }) => kind === 'request' && /\b5\d\d on /.test(result));
}

function isLibrary({ found: { path, node } }: Miss): boolean {
  return node.type === 'file' && /\.(so|node)\b/.test(nameOf(path)) && hasElfMagic(readHead(node, 4));
}

export function isProgram({ path, found: { node } }: Miss): boolean {
  return (
    node.type === 'file' &&
    (node.mode & 0o111) !== 0 &&
    (isCommand(path) || nameOf(parentOf(path as ImagePath)) === 'bin')
  );
}

/** A file is the program's own if it was built with an input, or if no package has it and it lies in a folder of its own. */
function ownership({ source, programs }: Plan): (miss: Miss) => boolean {
  const database = databaseOf(source);
  const inputs = programs.flatMap(({ sourcePath, object }) => [sourcePath as ImagePath, object.path]);
  const families = new Set(inputs.flatMap((path) => database.ownerOf(path)?.source ?? []));
  return ({ found: { path, node } }) => {
    if (node.type === 'directory' && (isShared(path) || holdsModules(path) || source.list(path).length === 0))
      return false;
    const owner = database.ownerOf(path);
    if (owner) return node.type === 'file' && families.has(owner.source);
    // What a package's scripts have made in /etc and /var has no owner either.
    const isSystems = isWithin(path, '/etc') || isWithin(path, '/var/lib');
    return !isSystems || inputs.some((input) => path.includes(`/${nameOf(input)}`));
  };
}
