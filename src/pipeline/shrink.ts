// Every run loads this file, so the helpers' modules are imported only when they are needed.
import { requireHelper } from '../host/helpers.js';
import type { ShrinkOptions } from '../options/shrink.js';
import type { Plan } from '../plan/plan.js';

/** A program that UPX packed shows none of its libraries until it is unpacked. */
export async function addWhatPackingHides(plan: Plan, upx: string | undefined): Promise<void> {
  for (const object of [...plan.objects.values()].filter(({ elf }) => elf.packed)) {
    await (await import('../shrink/unpack.js')).addHiddenNeeds(plan, object, upx);
  }
}

/** `--strip` and `--compress`. */
export async function shrink(plan: Plan, options: ShrinkOptions): Promise<void> {
  const { job } = plan;
  const { compress, compressLibs: libraries = false, upxArg: args = [], strip } = options;
  const upx = compress || libraries ? requireHelper('upx', 'use --compress', options.upx) : undefined;
  if (!upx && args.length > 0) job.warn('--upx-arg has no effect without --compress');
  if (!upx && !strip) return;

  const { rewriteAll } = await import('../shrink/rewrite.js');
  if (strip) await rewriteAll(plan, (await import('../shrink/strip.js')).stripper(job));
  if (upx) await rewriteAll(plan, (await import('../shrink/upx.js')).packer(job, { upx, args, libraries }));
}
