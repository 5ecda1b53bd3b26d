import { BundleError } from '../../core/error.js';
import { type Executed, followExec } from '../../loader/exec.js';
import { type BundledObject, entriesOf, type Plan, type Reason } from '../../plan/plan.js';
import { nameOf, parentOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { isLibc } from '../context.js';

/** A program or script whose own files are wanted. */
export interface Subject extends Executed {
  /** The ELF file that does the work: the program itself, or a script's interpreter. */
  readonly object: BundledObject;
  /** The interpreter's own subject, for a script. */
  readonly interpreter?: Subject;
}

/** The inputs, and the programs that came in by a flag. An interpreter comes before its script. */
export function subjectsOf(plan: Plan): Subject[] {
  const others = entriesOf(plan).flatMap(({ path, node }) => {
    if (node.type !== 'file' || !(node.mode & 0o111) || !node.reason.rule.startsWith('--')) return [];
    // Of all the scripts in a folder that was swept up, only those in a bin are likely to be run.
    const isMeant =
      /\/(s?bin|games)$/.test(parentOf(node.origin ?? path)) ||
      nameOf(node.reason.detail ?? '') === nameOf(node.origin ?? path);
    return node.origin && isMeant ? node.origin : [];
  });
  const found = [...plan.programs.map(({ sourcePath }) => sourcePath), ...others].flatMap((path) =>
    subjectsAt(plan, path),
  );
  const rest = [...plan.objects.values()].filter(
    (object) => object.role === 'program' && !found.some((each) => each.object === object),
  );
  return [
    ...found,
    ...rest.filter(({ path }) => nameOf(path) !== 'env').map((object) => ({ ...object.loaded, object })),
  ];
}

/** The inputs that a trace never saw run. A trace that saw none of them was made by other means, and stands for all. */
export function untracedSubjectsOf(plan: Plan): Subject[] {
  const idle = plan.programs.filter(({ object, sourcePath }) => {
    const path = resolveFile(plan.source, sourcePath)?.path ?? object.path;
    // That its interpreter ran says nothing of a script.
    return !plan.traced?.executed.has(path) && (path === object.path || !plan.traced?.read.has(path));
  });
  return idle.length === plan.programs.length ? [] : idle.flatMap(({ sourcePath }) => subjectsAt(plan, sourcePath));
}

/** A command of the source that is in the plan, after each interpreter on the way to it. */
export function subjectsAt(plan: Plan, spelled: string): Subject[] {
  const chain = tryExec(plan, spelled);
  const last = chain.at(-1);
  const object = last && plan.objects.get(last.path);
  if (!object) return [];
  const interpreter = { ...last, object };
  const scripts = chain.filter(({ elf }) => !elf).reverse();
  return [interpreter, ...scripts.map((script) => ({ ...script, object, interpreter }))];
}

export function isShell(path: string): boolean {
  return /^(busybox|(ba|da|a|m?k|z)?sh)$/.test(nameOf(path));
}

/** What running a command would execute; nothing if it cannot be run. */
export function tryExec(plan: Plan, spelled: string): Executed[] {
  try {
    return followExec(plan.environment, spelled);
  } catch (error) {
    if (error instanceof BundleError) return [];
    throw error;
  }
}

/** The bundled libraries that an object links to, libc aside. */
export function librariesOf(plan: Plan, { loaded }: BundledObject): BundledObject[] {
  return loaded.needs
    .flatMap(({ object }) => plan.objects.get(object.path) ?? [])
    .filter((library) => !isLibc(library));
}

export function because(detail: string, { path }: Pick<Subject, 'path'>): Reason {
  return { rule: 'data', detail, by: path };
}
