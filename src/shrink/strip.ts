import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { type ElfFile, hardeningOf } from '../elf/facts.js';
import { machineOf } from '../elf/machines.js';
import { findHelper, requireHelper, runHelper } from '../host/helpers.js';
import type { HostPath } from '../root/paths.js';
import { lastLines } from '../sandbox/excerpt.js';
import type { Rewriter } from './rewrite.js';

const TRIPLETS: Readonly<Record<string, string>> = {
  arm: 'arm-linux-gnueabihf',
  i386: 'i686-linux-gnu',
  ppc64le: 'powerpc64le-linux-gnu',
};

export function stripper(job: Job): Rewriter {
  return {
    done: 'stripped',
    wants: (file) => !hardeningOf(file).stripped,
    async rewrite(file, copy) {
      const strip = stripFor(file);
      const { status, stderr } = await runHelper(job, strip, ['--strip-unneeded', copy], { env: { LC_ALL: 'C' } });
      // It warns, and goes on, where it has to move what the loader reads. Such a file often no longer starts.
      if (status === 0) return stderr ? 'strip would have to rearrange it' : undefined;
      if (status !== undefined && !/No space left|quota exceeded/i.test(stderr)) {
        const isForeign = /recogni[sz]e/.test(stderr);
        return isForeign ? `no strip for ${machineOf(file.elf.abi).name} is installed` : 'strip declines';
      }
      throw new BundleError('HELPER_FAILED', `cannot strip ${file.path}: ${strip} failed`, {
        details: lastLines(stderr),
      });
    },
  };
}

/** binutils is built for one CPU at a time; LLVM's serves them all. */
function stripFor({ elf }: ElfFile): HostPath {
  const { name } = machineOf(elf.abi);
  const triplet = TRIPLETS[name] ?? `${name}-linux-gnu`;
  return findHelper(`${triplet}-strip`) ?? findHelper('llvm-strip') ?? requireHelper('strip', 'use --strip');
}
