import { BundleError } from '../core/error.js';
import { elfOf } from '../elf/facts.js';
import { requireHelper, runHelper } from '../host/helpers.js';
import { addObject } from '../plan/closure.js';
import type { BundledObject, Plan } from '../plan/plan.js';
import { hostFile } from '../root/host-root.js';
import { scratchCopy } from './rewrite.js';

/**
 * A file that UPX has packed hides what it needs. This reads an unpacked copy and adds that; the image keeps the packed
 * file. If that cannot be done it is an error for an input, unless a trace will show its libraries.
 */
export async function addHiddenNeeds(plan: Plan, object: BundledObject, upx: string | undefined): Promise<void> {
  const isInput = plan.programs.some((program) => program.object === object);
  try {
    const { size, content } = hostFile(await unpack(plan, object, upx));
    const node = { ...object.node, size, content };
    const elf = elfOf({ path: object.path, node });
    if (!elf) return;
    plan.objects.delete(object.path);
    const reason = { rule: 'input', detail: 'packed' };
    const revealed = addObject(plan, { ...object.loaded, node, elf }, reason, { required: isInput });
    for (const [index, program] of plan.programs.entries()) {
      if (program.object === object) plan.programs[index] = { ...program, object: revealed };
    }
  } catch (error) {
    const isHelpers = error instanceof BundleError && error.code.startsWith('HELPER');
    if (!isHelpers || (isInput && !plan.traced?.executed.has(object.path))) throw error;
    plan.job.warn(error.message);
  }
}

async function unpack({ job }: Plan, object: BundledObject, given: string | undefined) {
  const action = `see what ${object.path} needs, since it is packed with UPX`;
  const upx = requireHelper('upx', action, given);
  const copy = await scratchCopy(job, object);
  const { status, stderr } = await runHelper(job, upx, ['-q', '-d', copy]);
  if (status === 0) return copy;
  throw new BundleError('HELPER_FAILED', `cannot ${action}: ${stderr.replace(`upx: ${copy}: `, '').trim()}`, {
    hint: 'bundle the unpacked program with --compress, name a newer UPX with --upx, or trace it with --dynamic',
  });
}
