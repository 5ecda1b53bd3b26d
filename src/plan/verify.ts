import { BundleError } from '../core/error.js';
import { listSome } from '../core/wording.js';
import { elfOf, versionDefinitionsOf, versionNeedsOf } from '../elf/facts.js';
import { followExec } from '../loader/exec.js';
import { type LinkMap, loadPlugin, loadProgram } from '../loader/link-map.js';
import { lineEndingFault } from '../loader/start.js';
import type { Environment, Found, Missing } from '../loader/types.js';
import { imagePath, parentOf } from '../root/paths.js';
import { haveSameBytes } from '../root/read.js';
import { resolveFile } from '../root/resolve.js';
import { libraryNotFound } from './closure.js';
import type { Plan, Program } from './plan.js';

/** Runs the loader model once more, inside the finished image, and compares the outcome with the source's. */
export async function verify(plan: Plan, image: Environment): Promise<void> {
  const reloaded = new Map<LinkMap, LinkMap>();
  for (const program of plan.programs) {
    const file = findInput(plan, image, program);
    if (!file) continue;
    const map = loadProgram(image, file);
    reloaded.set(program.object.map, map);
    compare(plan, program.object.map, map, true);
    checkVersions(plan, map);
  }
  for (const { path, map, loaded } of plan.objects.values()) {
    await plan.job.checkpoint();
    if (loaded !== map.main || reloaded.has(map)) continue;
    const file = resolveFile(plan.tree, loaded.spelled) ?? resolveFile(plan.tree, path);
    const elf = file && elfOf(file);
    if (!elf) continue;
    const again = loadPlugin(image, { ...file, elf, spelled: loaded.spelled }, map.host && reloaded.get(map.host));
    reloaded.set(map, again);
    compare(plan, map, again, false);
  }
  reportUnresolved(plan);
}

function findInput(plan: Plan, image: Environment, { path }: Program): Found | undefined {
  try {
    const chain = followExec(image, path);
    const fault = lineEndingFault(chain);
    if (fault) plan.job.warn(fault);
    const last = chain.at(-1);
    return last?.elf && { ...last, elf: last.elf };
  } catch (error) {
    if (!(error instanceof BundleError) || error.code !== 'NOT_FOUND') throw error;
    if (resolveFile(image.root, path)) plan.job.warn(`in the image, ${error.message}`);
    return undefined;
  }
}

function compare(plan: Plan, before: LinkMap, after: LinkMap, required: boolean): void {
  const mayDiffer = plan.base || plan.programs.length !== 1 || plan.environment.libraryPath.length > 0;
  if (after.missing.length === 0 && !mayDiffer) return;
  const originals = new Map<string, Found>();
  for (let map: LinkMap | undefined = before; map; map = map.host) {
    for (const { name, found } of map.objects.flatMap(({ needs }) => needs)) {
      if (found && !originals.has(name)) originals.set(name, found);
    }
  }
  // Which folders are searched is the loader's own knowledge, so without it nothing more can be told.
  const lostLoader = after.missing.find(({ name }) => name === after.loader?.path);
  for (const missing of after.missing) {
    const original = originals.get(missing.name);
    if (lostLoader && missing !== lostLoader && original && !isExcluded(plan, original)) continue;
    const wasMissing = before.missing.some(({ name }) => name === missing.name);
    if (!wasMissing) reportLost(plan, missing, original, after, required);
  }
  for (const { name, found, cpuSpecific } of required ? after.objects.flatMap(({ needs }) => needs) : []) {
    const original = originals.get(name);
    if (!found || !original || cpuSpecific || isExcluded(plan, original) || haveSameBytes(found.node, original.node))
      continue;
    plan.job.warn(`in the image, ${after.main.path} loads ${found.path}, and not the source's ${original.path}`);
  }
}

function reportLost(plan: Plan, missing: Missing, original: Found | undefined, map: LinkMap, required: boolean): void {
  const { name, neededBy } = missing;
  if ((original && isExcluded(plan, original)) || (map.loader && plan.isExcluded(imagePath(map.loader.configFile)))) {
    plan.job.warn(`--exclude keeps out ${name}, which ${neededBy.path} needs; a base image has to supply it`);
  } else if (required) {
    const { message, details } = libraryNotFound(missing);
    throw new BundleError('LIBRARY_NOT_FOUND', `${message}, inside the image`, {
      details,
      hint: 'it is found on the builder; leave the program at its own path, or put the library on a path listed above',
    });
  } else {
    plan.job.warn(`in the image, ${neededBy.path} does not find ${name}`);
  }
}

function isExcluded(plan: Plan, { path, trail }: Found): boolean {
  return plan.isExcluded(path) || trail.some((step) => plan.isExcluded(step.path));
}

/** The loader refuses to start a program whose library is older than the one it was linked against. */
function checkVersions({ job, base }: Plan, { objects, loader }: LinkMap): void {
  if (loader?.libc !== 'glibc') return;
  const isSystems = ({ path }: Found) => loader.defaults.includes(parentOf(path));
  for (const object of objects) {
    // A distribution's libraries were built for one another, and reading them all would double the time this takes.
    const isVouchedFor =
      !base && object.parent && [object, ...object.needs.map((need) => need.object)].every(isSystems);
    for (const [name, versions] of isVouchedFor ? [] : versionNeedsOf(object)) {
      const needs = object.needs.filter((need) => need.name === name);
      const defined = needs[0] && versionDefinitionsOf(needs[0].object);
      const lacking = defined?.size ? versions.filter((version) => !defined.has(version)) : [];
      if (lacking.length > 0)
        job.warn(`${object.path} needs ${listSome(lacking)}, which ${needs[0]?.object.path} lacks`);
    }
    for (const { name, found } of object.needs) {
      if (!found || object.needs.some((other) => other.name === name && !other.cpuSpecific)) continue;
      job.warn(`${name} exists only as ${found.path}, which older CPUs do not load`);
    }
  }
}

function reportUnresolved({ job, unresolved, objects }: Plan): void {
  // A plug-in's host may load the library first, from a folder of its own, as Java does with libjvm.
  const sonames = new Set([...objects.values()].map(({ elf }) => elf.soname));
  for (const { missing, reason } of unresolved) {
    if (sonames.has(missing.name) && objects.get(missing.neededBy.path)?.role !== 'program') continue;
    const say = reason.kind === 'added' || reason.kind === 'requested' ? job.warn : job.info;
    say(`${missing.neededBy.path} needs ${missing.name}, which the source does not have`);
  }
}
