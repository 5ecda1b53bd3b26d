import { chmodSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { mapConcurrently } from '../core/concurrency.js';
import { cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { formatSize } from '../core/size.js';
import { count, listSome } from '../core/wording.js';
import { type ElfFile, hasPayload, soundElfOf } from '../elf/facts.js';
import { scratchFolder } from '../host/scratch.js';
import { amend } from '../plan/place.js';
import { entriesOf, type Plan } from '../plan/plan.js';
import { hostFile } from '../root/host-root.js';
import { childOf, type HostPath, type ImagePath } from '../root/paths.js';
import { readChunks } from '../root/read.js';
import type { Located } from '../root/resolve.js';
import { type FileNode, hardLinkKey } from '../root/root.js';
import { whyUnsound } from './soundness.js';

/** A way to make ELF files smaller. */
export interface Rewriter {
  readonly done: 'packed' | 'stripped';
  wants(file: ElfFile): boolean;
  /** Changes `copy` in place. Returns why not, if the file has to stay as it is. */
  rewrite(file: ElfFile, copy: HostPath): Promise<string | undefined>;
}

/** Puts smaller copies in place of the plan's ELF files, and says what that saved. */
export async function rewriteAll(plan: Plan, { done, wants, rewrite }: Rewriter): Promise<void> {
  const { job } = plan;
  const kept = new Map<string, ImagePath[]>();
  const unsound = new Map<string, ImagePath[]>();
  const note = (byCause: typeof kept, cause: string, path: ImagePath) =>
    byCause.get(cause)?.push(path) ?? byCause.set(cause, [path]);
  const total = { files: 0, before: 0, after: 0 };

  await mapConcurrently(groupsOf(plan, wants), availableParallelism(), async ({ file, paths }) => {
    const copy = await scratchCopy(job, file);
    // A program that reads a payload from the end of its own file would no longer find it.
    const refusal = hasPayload(file) ? 'it carries data after its end' : await rewrite(file, copy);
    const rewritten = hostFile(copy);
    const { size, content } = rewritten;
    const cause = refusal ?? (size < file.node.size ? undefined : 'it gets no smaller');
    if (cause !== undefined) {
      note(kept, cause, file.path);
      return;
    }
    const damage = whyUnsound(file, rewritten, done);
    if (damage !== undefined) {
      note(unsound, damage, file.path);
      return;
    }
    for (const path of paths) {
      amend(plan, path, { size, content });
    }
    job.info(`${done} ${file.path}: ${formatSize(file.node.size)} -> ${formatSize(size)}`);
    Object.assign(total, { files: total.files + 1, before: total.before + file.node.size, after: total.after + size });
  });

  for (const [cause, paths] of [...kept].sort()) job.note(`not ${done}: ${listSome(paths.sort())} (${cause})`);
  for (const [damage, paths] of [...unsound].sort()) {
    job.warn(`not ${done}: ${listSome(paths.sort())}, since the result would not load (${damage})`);
  }
  const sizes = total.files > 0 ? `: ${formatSize(total.before)} -> ${formatSize(total.after)}` : '';
  job.note(`${done} ${count(total.files, 'file')}${sizes}`);
}

/** A copy under a plain name, so that no helper meets an odd name or the source itself. */
export async function scratchCopy(job: Job, { path, node }: Located<FileNode>): Promise<HostPath> {
  const copy = childOf(scratchFolder(job), 'file');
  await writeFile(copy, readChunks(node), { signal: job.signal }).catch((error) => {
    throw cannot(`make a scratch copy of ${path}`, error);
  });
  chmodSync(copy, 0o755);
  return copy;
}

/** Each wanted file with all its hard links, the largest first so that the workers end together. */
function groupsOf(plan: Plan, wants: Rewriter['wants']): { file: ElfFile; paths: ImagePath[] }[] {
  const groups = new Map<string, { file: ElfFile; paths: ImagePath[] }>();
  for (const { path, node } of entriesOf(plan)) {
    const file = node.type === 'file' ? asElfFile({ path, node }) : undefined;
    if (!file || !wants(file)) continue;
    const key = hardLinkKey(file.node) ?? path;
    groups.set(key, { file, paths: [...(groups.get(key)?.paths ?? []), path] });
  }
  return [...groups.values()].sort((a, b) => b.file.node.size - a.file.node.size);
}

function asElfFile(found: Located<FileNode>): ElfFile | undefined {
  const elf = soundElfOf(found);
  return elf && elf.type !== 'other' ? { ...found, elf } : undefined;
}
