import { BundleError } from '../../core/error.js';
import { followExec } from '../../loader/exec.js';
import { findLibrary } from '../../needs/evidence/objects.js';
import { type BundledObject, imageOf, type Plan } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import type { Attempt } from './attempt.js';

/** The paths that a run wanted in vain, the latest last. Some of them the trace does not spell out. */
export function wantedPaths({ plan, trace }: Attempt): string[] {
  const callers = new Map([...plan.objects.values()].reverse().flatMap(foldersOf));
  // A program that tries every version of a library asks for thousands of names, each in every folder.
  const settled = new Set([...trace.files.keys()].map(nameOf));
  const paths = [...trace.missing].flatMap((path) => {
    const name = nameOf(path);
    const caller = /\.so\b/.test(name) && !settled.has(name) && callers.get(path.slice(0, -name.length - 1));
    if (!caller) return [path, ...interpretersOf(plan, path)];
    settled.add(name);
    // The image's loader tries only its default folders. The source's also knows those in its cache.
    return [path, findLibrary(caller, name)?.spelled ?? path];
  });
  return [...new Set(paths)];
}

function foldersOf(object: BundledObject): [string, BundledObject][] {
  return object.map.loader?.defaults.map((folder) => [folder, object]) ?? [];
}

/** For a file whose interpreter is absent, the kernel answers that the file itself is. */
function interpretersOf(plan: Plan, path: string): string[] {
  if (!resolveFile(imageOf(plan), path)) return [];
  try {
    const [, ...interpreters] = followExec(plan.environment, path);
    return interpreters.map(({ spelled }) => spelled);
  } catch (error) {
    if (error instanceof BundleError) return [];
    throw error;
  }
}
