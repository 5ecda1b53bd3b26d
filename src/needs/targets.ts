import type { Executed } from '../loader/exec.js';
import { SHEBANG_SIZE } from '../loader/script.js';
import type { BundledObject, Reason } from '../plan/plan.js';
import { type ImagePath, nameOf, parentOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { everythingIn } from '../root/walk.js';
import { runtimeOf } from './ecosystems/index.js';
import { execChain, imageOverSource, isShell } from './evidence/files.js';
import { librariesOf } from './evidence/objects.js';
import { isShellScript } from './evidence/shell-script.js';
import type { Context, Target } from './rule.js';

/** The programs and scripts that the user has brought. An interpreter comes before its script. */
export function firstTargets(context: Context): Target[] {
  const { database, objects, programs, switches, traced } = context;
  if (switches.data === 'off') return [];
  // One look-up for them all is much cheaper than one each.
  database.ownersOf([...objects.keys()]);
  const inputs = programs.map(({ sourcePath }) => sourcePath);
  const paths = traced && switches.data === 'auto' ? untracedInputs(context) : [...inputs, ...broughtByFlags(context)];
  const found = [...paths.flatMap((path) => targetsAt(context, path)), ...shellScriptsThatRan(context)];
  if (traced && switches.data === 'auto') return found;
  const others = [...objects.values()].filter(
    (object) =>
      object.role === 'program' && nameOf(object.path) !== 'env' && !found.some((each) => each.object === object),
  );
  return [...found, ...others.map((object) => programTarget(context, object.loaded, object))];
}

/** A command that is in the plan, after each interpreter on the way to it. */
export function targetsAt(context: Context, spelled: string, cause?: Target['cause']): Target[] {
  const chain =
    cause?.through === undefined ? execChain(context, spelled) : chainThrough(context, spelled, cause.through);
  const last = chain.at(-1);
  const object = last && context.objects.get(last.path);
  if (!object) return [];
  const causeOf = (file: Executed) => (file === chain[0] ? cause : undefined);
  const interpreter = { ...programTarget(context, last, object), cause: causeOf(last) };
  const scripts = chain.filter(({ elf }) => !elf).reverse();
  const scriptTarget = (script: Executed): Target => {
    const owner = context.database.ownerOf(script.path);
    return { ...script, kind: 'script', object, interpreter, owner, ownLibraries: [], cause: causeOf(script) };
  };
  const targets = [interpreter, ...scripts.map(scriptTarget)];
  const isKnown = chain[0] && !cause?.isPartlyRun && isKnownByTrace(context, chain[0]);
  return isKnown ? targets.filter(isShellScript) : targets;
}

/** Most rules about objects never ask for the owner, which may take a search. */
export function objectTarget({ database }: Context, object: BundledObject, kind: 'library' | 'elf'): Target {
  const { path, node, elf, loaded } = object;
  return {
    ...{ kind, path, node, elf, object, spelled: path, trail: loaded.trail, ownLibraries: [] },
    get owner() {
      return database.ownerOf(path);
    },
  };
}

function programTarget(context: Context, file: Executed, object: BundledObject): Target {
  const runtime = runtimeOf(context, { ...file, object });
  const kind = runtime && !runtime.isEmbedded ? 'interpreter' : 'program';
  const owner = context.database.ownerOf(file.path);
  return { ...file, kind, object, owner, ownLibraries: ownLibrariesOf(context, object) };
}

function chainThrough(context: Context, spelled: string, interpreter: string): Executed[] {
  const file = resolveFile(imageOverSource(context, spelled), spelled);
  const [first, ...rest] = execChain(context, interpreter);
  if (!file || !first) return [];
  const script = { ...file, spelled, elf: undefined };
  return [script, { ...first, startedBy: { script, via: 'env' } }, ...rest];
}

/** An executable that a flag brought alone is meant to be run. Of those in a folder, only the ones in a bin are. */
function broughtByFlags({ tree }: Context): string[] {
  const files = everythingIn(tree).filter(({ node }) => node.type === 'file' && node.reason.kind === 'requested');
  const counts = new Map<Reason, number>();
  for (const { node } of files) counts.set(node.reason, (counts.get(node.reason) ?? 0) + 1);
  return files.flatMap(({ path, node }) =>
    node.mode & 0o111 && (counts.get(node.reason) === 1 || /\/(s?bin|games)$/.test(parentOf(path))) ? path : [],
  );
}

/** A trace stands for the needs of what it saw run, except for a shell script's, whose next run may take other branches. */
function isKnownByTrace({ traced, switches }: Context, { path, elf }: Executed): boolean {
  return switches.data === 'auto' && Boolean(traced?.executed.has(path) || (!elf && traced?.read.has(path)));
}

/** One that is given to a shell by name, or read with `.`, is only read. */
function shellScriptsThatRan(context: Context): Target[] {
  const { traced, objects, tree } = context;
  const executed = [...(traced?.executed ?? [])];
  const through = executed.find(isShell) ?? [...objects.keys()].find(isShell);
  if (!traced || !through) return [];
  const isKept = (path: ImagePath) => tree.lookup(path)?.type === 'file' && !objects.has(path);
  const read = [...traced.read].filter((path) => isKept(path) && isShellText(tree, path));
  return [
    ...executed.filter(isKept).flatMap((path) => targetsAt(context, path)),
    ...read.flatMap((command) => targetsAt(context, command, { command, through, confidence: 'likely' })),
  ].filter(isShellScript);
}

function isShellText(root: Root, path: ImagePath): boolean {
  const file = resolveFile(root, path);
  const firstLine = file && readHead(file.node, SHEBANG_SIZE).toString('latin1');
  return /\.(env|ba)?sh$/.test(path) || /^#!.*[/ ](ba|da|a|m?k|z)?sh\b/.test(firstLine ?? '');
}

/** The inputs that a trace never saw run. A trace that saw none of them was made by other means, and stands for all. */
function untracedInputs({ programs, source, traced }: Context): string[] {
  const idle = programs.filter(({ object, sourcePath }) => {
    const path = resolveFile(source, sourcePath)?.path ?? object.path;
    // That its interpreter ran says nothing of a script.
    return !traced?.executed.has(path) && (path === object.path || !traced?.read.has(path));
  });
  return idle.length === programs.length ? [] : idle.map(({ sourcePath }) => sourcePath);
}

function ownLibrariesOf(context: Context, program: BundledObject): BundledObject[] {
  const { database } = context;
  const sourceOf = ({ path }: BundledObject) => database.ownerOf(path)?.source;
  const own = new Set([program]);
  // With no database every library is from no package, so only the nearest are taken for the program's.
  for (const object of database.isEmpty ? [program] : own) {
    for (const library of librariesOf(context, object)) if (sourceOf(library) === sourceOf(program)) own.add(library);
  }
  return [...own].slice(1);
}
