import { BundleError } from '../core/error.js';
import { elfOf } from '../elf/facts.js';
import { whyIncompatible } from '../elf/machines.js';
import { fromFolder } from '../root/paths.js';
import { resolve } from '../root/resolve.js';
import { describeNode, type Root } from '../root/root.js';
import type { Attempt, Environment, Found, LoadedObject, Loader, Step, Via } from './types.js';

export interface Hit {
  readonly found: Found;
  readonly via: Via;
  readonly cpuSpecific: boolean;
}

interface Refusal {
  readonly why: string;
  /** Whether the loader stops here instead of trying the next place. */
  readonly fatal: boolean;
}

/**
 * Looks for one library. The hits are every build that some CPU would load: any from hwcaps folders, then the one for
 * all CPUs. `searched` tells the story, for when there are none.
 */
export function search(
  loader: Loader,
  environment: Environment,
  name: string,
  requester: LoadedObject,
): { hits: Hit[]; searched: Attempt[] } {
  const hits: Hit[] = [];
  const searched: Attempt[] = [];
  const steps = name.includes('/') ? [pathStep(name, environment)] : loader.steps(name, requester, environment);

  for (const { via, candidates, summary } of steps) {
    const refused: string[] = [];
    let tried = 0;
    for (const { path, cpuSpecific = false } of candidates) {
      if (!cpuSpecific) tried++;
      const result = open(environment.root, loader, path);
      if (!result) continue;
      if ('why' in result) {
        const stops = result.fatal && !cpuSpecific;
        refused.push(`${path}: it is there, but ${result.why}${stops ? ', and the loader stops at it' : ''}`);
        if (stops) return { hits, searched: [...searched, ...refused.map((outcome) => ({ via, outcome }))] };
      } else {
        hits.push({ found: result, via, cpuSpecific });
        if (!cpuSpecific) return { hits, searched };
      }
    }
    const outcomes = refused.length > 0 && refused.length >= tried ? refused : [summary(), ...refused];
    searched.push(...outcomes.map((outcome) => ({ via, outcome })));
  }
  return { hits, searched };
}

/** The file that a name leads to with no RPATH, RUNPATH or library path: through what the system has configured. */
export function searchSystem(
  loader: Loader,
  environment: Environment,
  name: string,
  program: LoadedObject,
): Found | undefined {
  const plain = { ...program, parent: undefined, elf: { ...program.elf, rpath: undefined, runpath: undefined } };
  return search(loader, { ...environment, libraryPath: [] }, name, plain).hits.at(-1)?.found;
}

function pathStep(name: string, { workingFolder }: Environment): Step {
  const path = fromFolder(workingFolder, name);
  return { via: 'path', candidates: [{ path }], summary: () => `${path}: no such file` };
}

function open(root: Root, loader: Loader, spelled: string): Found | Refusal | undefined {
  const resolved = resolve(root, spelled);
  if (!resolved) return undefined;
  const { path, node, trail } = resolved;
  if (node.type !== 'file') return { why: `it is ${describeNode(node)}`, fatal: true };
  try {
    const elf = elfOf({ path, node });
    if (!elf) return { why: 'it is not an ELF file', fatal: true };
    const why = whyIncompatible(loader.abi, elf.abi);
    // glibc passes over a library for another machine; musl takes the first file that opens.
    if (why) return { why, fatal: loader.libc === 'musl' };
    if (elf.type !== 'shared' || (elf.markedPie && loader.libc === 'glibc')) {
      return { why: 'it is not a shared library', fatal: true };
    }
    return { path, node, trail, elf, spelled };
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    // An unreadable file stops us too: going on would bundle another library than its owner's loader takes.
    return {
      why: error.message.replace(/^cannot read .*?: /, error.code === 'IO' ? 'it cannot be read: ' : ''),
      fatal: true,
    };
  }
}
