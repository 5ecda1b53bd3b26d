import { addPath, addTree } from '../../plan/add.js';
import type { BundledObject, Plan, Reason } from '../../plan/plan.js';
import { type ImagePath, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { listFolder, resolveFolder } from '../../root/resolve.js';
import { askedFor, type Rule, sonameOf } from '../context.js';

/** glibc's iconv modules, with their index and the libraries that they share. musl has its converters built in. */
export const gconv: Rule = async (context, objects) => {
  const reason = askedFor(context, 'gconv');
  if (!reason) return;
  for (const libc of objects.filter(isGlibc)) {
    const folder = folderOf(context.plan, libc);
    if (folder) await addTree(context.plan, folder, { ...reason, by: libc.path });
    else context.plan.job.warn(`the source has no iconv modules for ${libc.path}`);
  }
};

/** Adds the one module that converts a character set, and the index that lists it. */
export function addCharset(plan: Plan, charset: string, reason: Reason): void {
  for (const libc of [...plan.objects.values()].filter(isGlibc)) {
    const folder = folderOf(plan, libc);
    if (!folder) continue;
    const extra = listFolder(plan.source, `${folder}/gconv-modules.d`).map((name) => `gconv-modules.d/${name}`);
    for (const index of ['gconv-modules', ...extra].map((name) => `${folder}/${name}`)) {
      const module = moduleFor(readText(plan.source, index) ?? '', charset);
      if (!module) continue;
      for (const path of [index, `${folder}/${module}.so`]) addPath(plan, path, reason);
      break;
    }
  }
}

function moduleFor(index: string, charset: string): string | undefined {
  const lines = index.split('\n').map((line) => line.split(/\s+/));
  const name = lines.find(([kind, from]) => kind === 'alias' && from === `${charset}//`)?.[2] ?? `${charset}//`;
  return lines.find(([kind, from, to]) => kind === 'module' && from === name && to === 'INTERNAL')?.[3];
}

function isGlibc(object: BundledObject): boolean {
  return sonameOf(object).startsWith('libc.so.6');
}

/** Beside libc, or beside where it would be if /usr were merged. */
function folderOf({ source }: Plan, libc: BundledObject): ImagePath | undefined {
  const folder = `${parentOf(libc.path)}/gconv`;
  return resolveFolder(source, folder) ?? resolveFolder(source, `/usr${folder}`);
}
