import { BundleError } from '../core/error.js';
import { flagFor } from '../core/flag.js';
import { isEarlierOutput } from '../host/outputs.js';
import { childOf, type ImagePath, onHost } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import type { Root } from '../root/root.js';
import { walk } from '../root/walk.js';
import { type MemoryMounts, readMemoryMounts } from './credentials/mounts.js';
import { type Credential, recognise } from './credentials/recognise.js';
import type { Plan } from './plan.js';

/** How a file came to be asked for, where that is more than its own path in the source says. */
interface Approach {
  /** A traced run used it. */
  readonly isUsed?: boolean;
  /** The link that led to it. */
  readonly link?: ImagePath;
  /** Where `--add` puts it, and the root that it takes it from. */
  readonly to?: ImagePath;
  readonly root?: Root;
}

const REPOSITORY = /^.*?\/(\.git|\.hg|\.svn|\.bzr|\.jj|_darcs)(?=\/|$)/;

const mountsSeen = new WeakMap<Plan, MemoryMounts>();

/**
 * Whether a file may go into the image. Credentials that the user `named` are an error; those that were swept up by a
 * glob, a folder, a package or a trace are left out with a warning. What only may be one comes, with a warning.
 * Version-control folders and our own outputs are kept out of sweeps here too.
 */
export function admit(plan: Plan, found: Located, named: boolean, approach: Approach = {}): boolean {
  const { job, sensitive } = plan;
  const { path, node } = found;
  const { folder } = approach.root ?? plan.source;
  if (folder && isEarlierOutput(job, onHost(folder, path), named)) {
    job.note(`left out ${path}, which is an output`);
    return false;
  }
  if ([path, approach.link, approach.to].some((each) => each && isAllowed(plan, each))) return true;

  const repository = named ? undefined : repositoryOf(path);
  if (repository && approach.isUsed) {
    job.warn(`kept what the run used of ${repository}, which holds every file that was ever committed`);
  } else if (repository === path && node.type === 'directory') {
    return admitRepository(plan, path);
  }

  const credential = credentialIn(plan, found, approach.link);
  if (!credential) return true;
  const { what, isSure } = credential;
  if (!isSure || sensitive === 'warn') {
    job.warn(`kept ${path}, which ${isSure ? 'holds' : 'may hold'} ${what}; --exclude leaves it out`);
    return true;
  }
  if (node.type === 'directory' && holdsException(plan, path, approach)) return true;
  if (named) {
    throw new BundleError('SENSITIVE_FILE', `cannot bundle ${path}: it holds ${what}`, {
      hint: `anyone who can pull the image could read it; mount it at run time, or pass ${flagFor('--allow-sensitive-path', path)}`,
    });
  }
  job.warn(`left out ${path}, which holds ${what}; --allow-sensitive-path lets it in`);
  return false;
}

/** The version-control folder that a path is, or lies in. */
export function repositoryOf(path: string): ImagePath | undefined {
  return REPOSITORY.exec(path)?.[0] as ImagePath | undefined;
}

/** Whether a sweep may go into a version-control folder. It holds whatever was committed, be it left out or deleted. */
export function admitRepository(plan: Plan, folder: ImagePath): boolean {
  if (isAllowed(plan, folder)) return true;
  plan.job.warn(`left out ${folder}, which holds every file that was ever committed; name it to bring it in`);
  return false;
}

/** The credentials that a file holds, if any. */
export function credentialIn(plan: Plan, found: Located, link?: ImagePath): Credential | undefined {
  const mounts = mountsSeen.get(plan) ?? readMemoryMounts();
  mountsSeen.set(plan, mounts);
  return recognise(found, mounts, link);
}

function isAllowed({ sensitive, isSensitiveAllowed }: Plan, path: ImagePath): boolean {
  return sensitive === 'allow' || (isSensitiveAllowed?.(path) ?? false);
}

/** `.ssh/known_hosts` can be let in only if `.ssh` is entered. The rest of it is still judged, file by file. */
function holdsException(plan: Plan, folder: ImagePath, { to, root = plan.source }: Approach): boolean {
  if (!plan.isSensitiveAllowed) return false;
  return [...walk(root, folder)].some(
    ({ path }) => isAllowed(plan, path) || (to && isAllowed(plan, childOf(to, path.slice(folder.length + 1)))),
  );
}
