import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { nameAt } from '../../mirror.js';
import type { ImageName } from '../../name.js';
import { openRepository, type RegistryAccess, type Repository } from './repository.js';

/** Runs `work` on one place after another until it succeeds. */
type TrySources = <T>(work: (repository: Repository) => Promise<T>) => Promise<T>;

/** The next place is a better hope than a long wait for this one. */
const MIRROR_ATTEMPTS = 2;

/** Where an image can be pulled from: its mirrors in order, then its own registry. None is contacted before its turn. */
export function sourcesOf(job: Job, name: ImageName, access: RegistryAccess): TrySources {
  const lazy = (at: ImageName, terms: RegistryAccess) => {
    let opened: Promise<Repository> | undefined;
    return () => (opened ??= openRepository(job, at, [`repository:${at.repository}:pull`], terms));
  };
  const home = lazy(name, access);
  const mirrors = new Set(
    (access.mirrors ?? []).flatMap((mirror) => {
      const at = nameAt(mirror, name);
      // A login that was given is the registry's own.
      return at ? lazy(at, { insecure: access.insecure || mirror.isPlain, attempts: MIRROR_ATTEMPTS }) : [];
    }),
  );

  return async (work) => {
    for (const open of mirrors) {
      try {
        return await work(await open());
      } catch (error) {
        if (!(error instanceof BundleError) || job.signal?.aborted) throw error;
        mirrors.delete(open);
        const say = error.code === 'NOT_FOUND' ? job.info : job.warn;
        say(`${error.message}; going on without this mirror of ${name.host}`);
      }
    }
    return work(await home());
  };
}
