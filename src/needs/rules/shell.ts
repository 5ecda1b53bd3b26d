import { BundleError } from '../../core/error.js';
import { elfOf } from '../../elf/facts.js';
import { whyIncompatible } from '../../elf/machines.js';
import { findHelper, howToInstall } from '../../host/helpers.js';
import { DEFAULT_PATH } from '../../loader/exec.js';
import { addExecutable, addPath } from '../../plan/add.js';
import { place } from '../../plan/place.js';
import type { Plan } from '../../plan/plan.js';
import { hostFile, realHostPath } from '../../root/host-root.js';
import { imagePath } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import { type FileNode, newLink } from '../../root/root.js';
import type { Context } from '../context.js';
import { isTaken } from '../generate.js';

const REASON = { rule: 'shell', detail: '--with' };

/** busybox, with a link in /bin for each of its commands that the image does not have. */
export function addShell({ plan, busybox }: Context): void {
  // Where /bin is a link, people who are given a shell expect /bin/x to mean /usr/bin/x.
  addPath(plan, '/bin', REASON);
  const { path, node } = (busybox === undefined && fromSource(plan)) || fromThisMachine(plan, busybox);
  for (const name of new Set(['sh', ...appletsOf(readWhole(node))])) {
    const folders = name === 'sh' ? ['/bin'] : DEFAULT_PATH;
    if (!folders.some((folder) => isTaken(plan, `${folder}/${name}`)))
      place(plan, `/bin/${name}`, newLink(path), REASON);
  }
}

/** busybox keeps its commands' names as sorted strings, one after the other; so nothing has to be run to list them. */
export function appletsOf(binary: Buffer): string[] {
  let longest: string[] = [];
  let run: string[] = [];
  for (const name of binary.toString('latin1').split('\0')) {
    if (!/^[a-z[][\w.[-]{0,30}$/.test(name)) run = [];
    else if (name > (run.at(-1) ?? '')) run.push(name);
    else run = [name];
    if (run.length > longest.length) longest = run;
  }
  return longest.includes('sh') ? longest : [];
}

function fromSource(plan: Plan): { path: string; node: FileNode } | undefined {
  const spellings = DEFAULT_PATH.flatMap((folder) => [`${folder}/busybox`, `${folder}/busybox.static`]);
  const path = spellings.find((each) => resolveFile(plan.source, each));
  return path === undefined ? undefined : addExecutable(plan, path, REASON);
}

/** Nothing else of this machine is in the image, so this one has to be static. */
function fromThisMachine(plan: Plan, given: string | undefined): { path: string; node: FileNode } {
  const refuse = (cause: string) =>
    new BundleError('HELPER_MISSING', `cannot add a shell: ${cause}`, {
      hint: `${howToInstall('busybox')}, or name one with --busybox`,
    });
  const found = findHelper(given ?? 'busybox');
  if (!found)
    throw refuse(given === undefined ? 'busybox is not installed' : `${given} is not a program that can be run`);
  if (plan.source.folder === '/') return addExecutable(plan, found, REASON);

  const path = imagePath('/bin/busybox');
  const node = hostFile(realHostPath(found));
  const elf = elfOf({ path, node });
  const abi = plan.programs[0]?.object.elf.abi;
  const unfit = !elf || elf.interpreter ? 'not static' : abi && whyIncompatible(abi, elf.abi);
  if (unfit) throw refuse(`the source has no busybox, and ${found} is ${unfit.replace(/^it is /, '')}`);
  place(plan, path, node, REASON);
  return { path, node };
}
