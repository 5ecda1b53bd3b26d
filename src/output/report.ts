import { formatPlatform } from '../elf/machines.js';
import { describeReason, entriesOf, type Plan, platformOf, type Skipped, sizeOf } from '../plan/plan.js';
import { findLeftOut, type PartlyUsedFolder } from '../trace/left-out.js';

/** What is in the result, and why. Later releases only add fields. */
export interface Report {
  readonly schemaVersion: 1;
  /** `linux/amd64`; null if there is no ELF file to tell. */
  readonly platform: string | null;
  /** Bytes in files, with hard links counted once. */
  readonly size: number;
  readonly files: readonly ReportedFile[];
  /** What a rule proposed, but was too dear or too risky to add unasked. */
  readonly skipped: readonly Skipped[];
  readonly hints: readonly string[];
  readonly warnings: readonly string[];
  /** After a trace: what was left out of folders that were partly used. */
  readonly leftOut?: readonly PartlyUsedFolder[];
}

interface ReportedFile {
  readonly path: string;
  readonly type: 'file' | 'directory' | 'symlink';
  readonly size: number;
  readonly reason: string;
  /** The rule that brought it (`system/certs`), or else the first word of `reason`: `input`, a flag, `runpath`. */
  readonly rule: string;
  /** Null if no package owns it. */
  readonly package: string | null;
  /** Where a link leads. */
  readonly target?: string;
}

export function reportOf(plan: Plan): Report {
  const platform = platformOf(plan);
  return {
    schemaVersion: 1,
    platform: platform ? formatPlatform(platform) : null,
    size: sizeOf(plan.tree),
    files: entriesOf(plan).map(({ path, node }) => ({
      path,
      type: node.type,
      size: node.type === 'file' ? node.size : 0,
      reason: describeReason(node.reason),
      rule: node.reason.ruleId ?? node.reason.rule,
      package: node.package ?? null,
      ...(node.type === 'symlink' && { target: node.target }),
    })),
    skipped: plan.skipped,
    hints: plan.job.hints,
    warnings: plan.job.warnings,
    ...(plan.traced && { leftOut: findLeftOut(plan) }),
  };
}
