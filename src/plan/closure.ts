import { BundleError } from '../core/error.js';
import { type Elf, isProgram } from '../elf/elf.js';
import { elfOf } from '../elf/facts.js';
import { whyIncompatible } from '../elf/machines.js';
import { DEFAULT_PATH, type Executed, followExecOf } from '../loader/exec.js';
import { canHost, type LinkMap, loadPlugin, loadProgram } from '../loader/link-map.js';
import type { Environment, Found, Missing } from '../loader/types.js';
import { imagePath, nameOf, parentOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import type { Resolution } from '../root/resolve.js';
import { type FileNode, newLink } from '../root/root.js';
import { copyResolved } from './copy.js';
import { place } from './place.js';
import type { BundledObject, Plan, Reason } from './plan.js';

export interface ClosureOptions {
  /** Whether a missing library or a damaged file is an error. What was only swept up is taken as it is. */
  readonly required: boolean;
  readonly environment?: Environment;
  /** The file is only read, so a `#!` line in it means nothing. */
  readonly isData?: boolean;
}

/** The shell scripts that third parties' modules carry are for building them, or for a developer's own shell. */
const IN_A_DEPENDENCY = /\/(node_modules|site-packages|vendor)\/(?!\.?bin\/).*(\.(ba|z)?sh|completions?\w*)$/;

/** Adds what a file needs in order to be run or loaded: its libraries, or its interpreter. The file is not added. */
export function addClosureOf(
  plan: Plan,
  file: Resolution<FileNode>,
  spelled: string,
  reason: Reason,
  options: ClosureOptions,
): void {
  // A standard library is full of modules that happen to be executable; their #! lines are not ours to follow.
  const mayRun =
    file.node.mode & 0o111 &&
    !options.isData &&
    reason.kind !== 'data' &&
    (options.required || !IN_A_DEPENDENCY.test(file.path));
  try {
    const elf = elfOf(file);
    if (!options.required && isForOtherSystem(plan, file, elf)) return;
    if (elf && elf.type !== 'other' && !plan.objects.has(file.path)) {
      addObject(plan, { ...file, spelled, elf }, reason, options);
    } else if (!elf && mayRun && readHead(file.node, 2).toString() === '#!') {
      addInterpreters(plan, followExecOf(options.environment ?? plan.environment, { ...file, spelled, elf }), options);
    }
  } catch (error) {
    const tolerable = error instanceof BundleError && ['BAD_ELF', 'BAD_INPUT', 'NOT_FOUND'].includes(error.code);
    if (!tolerable) throw error;
    (options.required ? plan.job.warn : plan.job.info)(`${error.message}; it is bundled as a plain file`);
  }
}

/** Modules ship a plug-in for each processor and each libc. Only one that an input can load has needs here. */
function isForOtherSystem({ programs }: Plan, { path }: Resolution<FileNode>, elf: Elf | undefined): boolean {
  if (!elf || isProgram(elf) || programs.length === 0) return false;
  const isForMusl =
    elf.dependencies.some(({ name }) => /^libc\.musl-|^ld-musl-/.test(name)) || /\.musl\./.test(nameOf(path));
  return programs.every(
    ({ object }) =>
      whyIncompatible(object.elf.abi, elf.abi) !== undefined || (isForMusl && object.map.loader?.libc === 'glibc'),
  );
}

/** Adds all that the first file of an exec chain needs, but not that file. Returns the ELF file that does the work. */
export function addClosureOfChain(plan: Plan, chain: readonly Executed[], reason: Reason): BundledObject {
  const [file] = chain;
  const options = { required: true };
  const object = file?.elf
    ? addObject(plan, { ...file, elf: file.elf }, reason, options)
    : addInterpreters(plan, chain, options);
  if (!object) throw new Error(`the exec chain of ${file?.spelled} has no ELF file`);
  return object;
}

/** Returns the last interpreter, if there is one. */
function addInterpreters(plan: Plan, chain: readonly Executed[], options: ClosureOptions): BundledObject | undefined {
  let last: BundledObject | undefined;
  for (const file of chain) {
    if (!file.startedBy) continue;
    const reason: Reason = {
      kind: 'linked',
      rule: '#!',
      detail: file.startedBy.via === 'env' ? 'env' : undefined,
      by: file.startedBy.script.path,
    };
    copyResolved(plan, file, reason);
    if (file.startedBy.via === 'env') putOnPath(plan, file.spelled, reason);
    if (file.elf) last = plan.objects.get(file.path) ?? addObject(plan, { ...file, elf: file.elf }, reason, options);
  }
  return last;
}

/** Loads an ELF file on paper, and adds every library that this brings. */
export function addObject(plan: Plan, file: Found, reason: Reason, options: ClosureOptions): BundledObject {
  const environment = options.environment ?? plan.environment;
  const role = isProgram(file.elf) ? 'program' : 'plugin';
  const map =
    role === 'program' ? loadProgram(environment, file) : loadPlugin(environment, file, hostFor(plan, file, reason));

  const missing = map.missing.filter(
    ({ name }) => !plan.allowMissing.some((allowed) => allowed === name || allowed === nameOf(name)),
  );
  if (options.required && missing[0]) throw libraryNotFound(missing[0], missing.slice(1));
  plan.unresolved.push(...missing.map((each) => ({ missing: each, reason })));

  const bundled: BundledObject = { path: file.path, node: file.node, elf: file.elf, role, loaded: map.main, map };
  if (!plan.objects.has(file.path)) plan.objects.set(file.path, bundled);
  for (const object of map.objects) {
    for (const need of object.needs) {
      if (!need.found) continue;
      const { path, node, elf } = need.found;
      const detail = need.cpuSpecific ? 'for newer CPUs' : undefined;
      if (!copyResolved(plan, need.found, { kind: 'linked', rule: need.via, detail, by: object.path })) continue;
      plan.searches.push({ need, map });
      const role = need.via === 'interpreter' ? 'loader' : 'library';
      if (!plan.objects.has(path)) plan.objects.set(path, { path, node, elf, role, loaded: need.object, map });
    }
  }
  return bundled;
}

export function libraryNotFound({ name, neededBy, searched }: Missing, others: readonly Missing[] = []): BundleError {
  const further = [...new Set(others.map((other) => other.name))].filter((other) => other !== name);
  const details = searched.map(({ via, outcome }) => `${via.padEnd(12)} ${outcome}`);
  const remedy = name.includes('/')
    ? 'if it belongs to another system, name that with --root'
    : 'name its folder with --library-path';
  return new BundleError('LIBRARY_NOT_FOUND', `cannot find ${name}, needed by ${neededBy.path}`, {
    details: further.length > 0 ? [...details, `also missing: ${further.join(', ')}`] : details,
    hint: `${remedy}, or go on without it with --allow-missing ${name}`,
  });
}

/** The process that a plug-in is most likely loaded into: that of the file that asked for it, or an input's. */
function hostFor(plan: Plan, plugin: Found, { by }: Reason): LinkMap | undefined {
  const candidates = [by && plan.objects.get(by), ...plan.programs.map(({ object }) => object)];
  return candidates.find((object) => object && canHost(object.map, plugin))?.map;
}

/** `env` finds its command on the builder's PATH, which the image does not have. */
export function putOnPath(plan: Plan, spelled: string, reason: Reason): void {
  const path = imagePath(spelled);
  const link = imagePath('/usr/local/bin', nameOf(path));
  if (!DEFAULT_PATH.includes(parentOf(path)) && !plan.tree.lookup(link)) place(plan, link, newLink(path), reason);
}
