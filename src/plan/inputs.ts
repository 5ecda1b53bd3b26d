import { posix } from 'node:path';
import { BundleError } from '../core/error.js';
import { listSome } from '../core/wording.js';
import { usesOrigin } from '../elf/elf.js';
import { DEFAULT_PATH, type Executed, findCommand, followExec } from '../loader/exec.js';
import { installationsBehind } from '../loader/shims.js';
import type { Environment } from '../loader/types.js';
import { hostPath, type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../root/paths.js';
import { type Located, resolve, resolveFile, resolveParents } from '../root/resolve.js';
import { newLink } from '../root/root.js';
import { addClosureOfChain } from './closure.js';
import { copyResolved } from './copy.js';
import { place, replace } from './place.js';
import { type Entry, entriesOf, type Plan, type Program, type Reason } from './plan.js';
import { admit } from './secrets.js';

const INPUT: Reason = { rule: 'input', kind: 'input' };
const INSTALLED: Reason = { rule: 'input', detail: '--install-to', kind: 'installed' };

/** Adds a program that the user named, at its own path or at `installTo`. */
export function addInput(plan: Plan, input: string, installTo?: string): Program {
  const sourcePath = locateInput(plan.environment, input);
  const chain = followExec(plan.environment, sourcePath);
  const [file] = chain;
  refuseShims(plan, chain);
  if (!file.elf) admit(plan, file, true);

  const path =
    installTo === undefined
      ? plainSpelling(plan, sourcePath)
      : imagePath(installTo, installTo.endsWith('/') ? nameOf(sourcePath) : '');
  if (installTo !== undefined && DEFAULT_PATH.includes(path)) {
    plan.job.warn(`--install-to ${installTo} makes ${path} a file; to put the program in that folder, write ${path}/`);
  }
  const node = file.node.mode & 0o111 ? file.node : { ...file.node, mode: file.node.mode | 0o111 };
  if (node !== file.node && file.elf?.soname === undefined)
    plan.job.warn(`${sourcePath} was not executable; its copy is`);
  const runnable = { ...file, node: file.elf?.soname === undefined ? node : file.node };
  const placed =
    installTo === undefined
      ? copyResolved(plan, runnable, INPUT)
      : place(plan, path, runnable.node, INSTALLED, file.path);
  if (!placed) plan.job.warn(`--exclude keeps the input ${path} itself out of the image`);
  const program = { path, sourcePath, object: addClosureOfChain(plan, chain, INPUT) };
  plan.programs.push(program);
  return program;
}

/**
 * A program that finds libraries or data from where it stands would not survive `--install-to`. Such a one goes back
 * to its own path, and the install path becomes a link to it. This needs the finished plan.
 */
export function linkNonRelocatablePrograms(plan: Plan): void {
  for (const { path, sourcePath, object } of plan.programs) {
    const installed = resolveParents(plan.tree, path);
    const home = resolveFile(plan.source, sourcePath);
    if (installed?.node.reason.kind !== 'installed' || !home || installed.path === home.path) continue;
    // A script is always told where it is.
    const isScript = object.path !== home.path;
    const knowsHome = isScript || plan.traced?.locatesItself;
    const isTied = (!isScript && usesOrigin(object.elf)) || (knowsHome && wasSeenNearHome(plan, home.path));
    // Its libraries' data, and its settings and state, are found by their full paths wherever it stands.
    const isOwnData = ({ path, node: { reason } }: Located<Entry>) =>
      reason.kind === 'data' && reason.by === home.path && !/^\/(etc|var|run)(\/|$)/.test(path);
    if (!isTied && !entriesOf(plan).some(isOwnData)) continue;
    if (!place(plan, home.path, installed.node, INPUT, home.path)) continue;

    // A base image may yet move the link to another depth.
    const target = plan.base ? home.path : posix.relative(parentOf(installed.path), home.path);
    replace(plan, installed.path, { ...newLink(target), reason: INSTALLED });
    plan.job.note(`${path} is a link to ${home.path}, since the program finds its files from there`);
  }
}

/** A shim is left only where its manager's choice could not be told. Its copy would fail without a word. */
function refuseShims({ source }: Plan, chain: readonly Executed[]): void {
  for (const { spelled, path } of chain) {
    const programs = installationsBehind(source, imagePath(spelled)).map(({ program }) => program);
    const isShim = programs.length > 0 && resolveParents(source, spelled)?.node.type === 'file';
    const isManager = /^(mise|volta-shim)$/.test(nameOf(path)) && nameOf(path) !== nameOf(spelled);
    if (!isShim && !isManager) continue;
    throw new BundleError('BAD_INPUT', `cannot bundle ${spelled}: it is a version manager's shim`, {
      hint: `name the real program, or put its folder first on PATH${programs.length > 0 ? `: ${listSome(programs)}` : ''}`,
    });
  }
}

/** A bare name is a file in the working folder if there is one, and otherwise a command. */
function locateInput(environment: Environment, input: string): string {
  const { root, workingFolder, commandPath } = environment;
  const spelled = input.startsWith('/') ? input : `${workingFolder.replace(/\/$/, '')}/${input.replace(/^\.\//, '')}`;
  if (resolveFile(root, spelled)) return spelled;

  if (input.includes('/')) {
    // With --root, people also write the path as their shell completes it.
    const onHost = hostPath(input);
    const { folder = '/' } = root;
    return folder !== '/' && isWithin(onHost, folder) ? imagePath(onHost.slice(folder.length)) : spelled;
  }
  const command = findCommand(environment, input);
  if (command !== undefined || resolveParents(root, spelled)) return command ?? spelled;
  throw new BundleError('NOT_FOUND', `cannot bundle ${input}: no such file, and no such command on PATH`, {
    details: [`PATH is ${commandPath.join(':')}`],
  });
}

/** `..` after a link does not mean what it seems to, so such a spelling gives way to the real folder. */
function plainSpelling({ source }: Plan, spelled: string): ImagePath {
  const plain = imagePath(spelled);
  const isSame = resolve(source, plain)?.path === resolve(source, spelled)?.path;
  return isSame && !spelled.split('/').includes('..') ? plain : (resolveParents(source, spelled)?.path ?? plain);
}

/** Whether a traced program used a file of its own folder or installation prefix. */
function wasSeenNearHome(plan: Plan, home: ImagePath): boolean {
  const prefix = parentOf(home).replace(/\/s?bin$/, '');
  if (!plan.traced || prefix === '' || prefix === '/usr') return false;
  return entriesOf(plan).some(
    ({ path, node }) => node.type === 'file' && node.reason.kind === 'traced' && isWithin(path, prefix),
  );
}
