import { BundleError } from '../../core/error.js';
import { listSome } from '../../core/wording.js';
import { isProgram } from '../../elf/elf.js';
import { formatPlatform, machineOf, type Platform } from '../../elf/machines.js';
import { isEarlierOutput } from '../../host/outputs.js';
import { isSameFamily } from '../../image/platform.js';
import { followExec } from '../../loader/exec.js';
import { loadProgram } from '../../loader/link-map.js';
import type { Environment } from '../../loader/types.js';
import { place } from '../../plan/place.js';
import { entriesOf, type Plan } from '../../plan/plan.js';
import { credentialIn } from '../../plan/secrets.js';
import { fromFolder, hostPath, imagePath, nameOf, TOP } from '../../root/paths.js';
import { resolve, whyUnresolved } from '../../root/resolve.js';
import { describeNode, newDirectory } from '../../root/root.js';
import type { DinkerFile, DinkerFolder } from './config.js';

/** Adds exactly what is listed, owned by root. */
export function addListed(plan: Plan, { files = [], dirs = [] }: Omit<DinkerFolder, 'name'>, folder = TOP): void {
  for (const each of dirs) {
    const path = imagePath(folder, each.name);
    place(plan, path, newDirectory({ mode: each.mode ?? 0o755 }), { rule: 'dirs', detail: each.name });
    addListed(plan, each, path);
  }
  for (const file of files) addFile(plan, file, folder);
}

/** Nothing is added on a program's behalf here, so say what it will miss. `image` is where it will run. */
export function warnOfMissingNeeds(plan: Plan, image: Environment, platform: Platform): void {
  for (const { path, node } of entriesOf(plan)) {
    const problem = node.type === 'file' && whyUnrunnable(image, path, platform);
    if (problem) plan.job.warn(problem);
  }
}

function addFile(plan: Plan, { source, dest, name, mode }: DinkerFile, folder: string): void {
  const spelled = fromFolder(hostPath('.'), source);
  const found = resolve(plan.source, spelled);
  if (!found) throw new BundleError('NOT_FOUND', `cannot add ${source}: ${whyUnresolved(plan.source, spelled)}`);
  const { node } = found;
  if (node.type !== 'file') {
    throw new BundleError('BAD_INPUT', `cannot add ${source}: it is ${describeNode(node)}`, {
      hint: 'list its files one by one',
    });
  }
  // Since it is named, this throws if a destination would replace it.
  isEarlierOutput(plan.job, hostPath(found.path), true);
  const secret = credentialIn(plan, found);
  if (secret) {
    const holds = secret.isSure ? 'holds' : 'may hold';
    plan.job.warn(`${source} ${holds} ${secret.what}, which anyone who can pull the image can read`);
  }

  const given = dest ?? name ?? '/';
  const path = imagePath(folder, given, /(^|\/)\.?$/.test(given) ? nameOf(source) : '');
  const owned = { ...node, uid: 0, gid: 0, mode: mode ?? (node.mode & 0o111 ? 0o755 : 0o644) };
  place(plan, path, owned, { rule: 'files', detail: source });
}

function whyUnrunnable(image: Environment, path: string, platform: Platform): string | undefined {
  try {
    const file = followExec(image, path).at(-1);
    if (!file?.elf || !isProgram(file.elf)) return undefined;
    const built = machineOf(file.elf.abi).platform;
    if (!isSameFamily(built, platform)) {
      return `${path} is built for ${formatPlatform(built)}, but the image is for ${formatPlatform(platform)}`;
    }
    const lacking = loadProgram(image, { ...file, elf: file.elf }).missing.map(({ name }) => name);
    if (lacking.length === 0) return undefined;
    const names = listSome([...new Set(lacking)], 6);
    return `${path} is a dynamic program, and the image lacks ${names}; "bundle PROGRAM OUTPUT" brings libraries along`;
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    // What is neither a program nor a script is data, and needs nothing.
    const isRun = ((resolve(image.root, path)?.node.mode ?? 0) & 0o111) !== 0;
    return error.code === 'NOT_FOUND' && isRun ? `in the image, ${error.message}` : undefined;
  }
}
