import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import { isProgram } from '../elf/elf.js';
import { type ElfFile, hasIndirectFunctions } from '../elf/facts.js';
import { runHelper } from '../host/helpers.js';
import { type HostPath, nameOf } from '../root/paths.js';
import { SET_ID } from '../root/root.js';
import { lastLines } from '../sandbox/excerpt.js';
import type { Rewriter } from './rewrite.js';

export interface Packing {
  readonly upx: HostPath;
  readonly args: readonly string[];
  readonly libraries: boolean;
}

/** The loader, and the libraries that start before anything could unpack them. */
const LIBC = /^(ld(64)?[-.]|libc[-.]|lib(pthread|dl|rt)[-.])/;
/** How UPX says that it will not pack this file, as opposed to that it was called wrongly or could not write. */
const DECLINED = /(?:CantPack|NotCompressible|AlreadyPacked|UnknownExecutableFormat)Exception.*|file is too small/;

export function packer(job: Job, { upx, args, libraries }: Packing): Rewriter {
  return {
    done: 'packed',
    wants: ({ path, elf }) => !elf.packed && !LIBC.test(elf.soname ?? nameOf(path)) && (libraries || isProgram(elf)),
    async rewrite(file, copy) {
      const refusal = whyNot(file);
      if (refusal) return refusal;
      const { status, stdout, stderr } = await runHelper(job, upx, ['-q', ...args, copy]);
      if (status === 0) return undefined;
      const declined = DECLINED.exec(stderr)?.[0];
      if (declined) return `UPX declines: ${declined.replace(/^\w+Exception: /, '').trim()}`;
      throw new BundleError('HELPER_FAILED', `cannot pack ${file.path}: ${upx} failed`, {
        details: lastLines(stderr || stdout).slice(0, 3),
        hint: args.length > 0 ? 'check --upx-arg against "upx --help"' : undefined,
      });
    },
  };
}

function whyNot(file: ElfFile): string | undefined {
  const { elf, node } = file;
  // The kernel closes /proc/self to a process that gains privileges, and UPX's stub reads it.
  if (node.mode & SET_ID || node.capabilities) return 'it is setuid or setgid, or has capabilities';
  // A library unpacks itself in its constructor, and the loader would call into it before that.
  return !isProgram(elf) && hasIndirectFunctions(file) ? 'it has indirect functions' : undefined;
}
