import { BundleError } from '../../core/error.js';
import { stageContent } from '../../host/staging.js';
import { hostPlatform } from '../../image/platform.js';
import type { TraceOptions } from '../../options/trace.js';
import { type Plan, platformOf } from '../../plan/plan.js';
import { formatAppArmor, profileNameFor } from '../../trace/profiles/apparmor.js';
import { formatSeccomp } from '../../trace/profiles/seccomp.js';
import { formatTrace } from '../../trace/saved.js';
import type { Trace } from '../../trace/trace.js';

/** `--save-trace`, `--seccomp` and `--apparmor`. The last names files as they stand in the finished plan. */
export function stageTraceFiles(plan: Plan, trace: Trace, { saveTrace, seccomp, apparmor }: TraceOptions): void {
  const { job } = plan;
  if (saveTrace) stageContent(job, saveTrace, formatTrace(trace));
  if (seccomp) stageContent(job, seccomp, formatSeccomp(allCalls(trace), platformOf(plan) ?? hostPlatform()));
  if (apparmor) {
    const name = profileNameFor(plan.programs[0]?.path ?? 'image');
    stageContent(job, apparmor, formatAppArmor(plan, trace, name));
  }
}

function allCalls({ syscalls }: Trace): ReadonlySet<string> {
  if (syscalls) return syscalls;
  throw new BundleError('BAD_INPUT', "cannot write a seccomp profile: a trace lacks some of the program's calls", {
    hint: 'record it with --save-trace, or with "strace -f" and no -e, on the CPU that the program is built for',
  });
}
