import { BundleError } from '../core/error.js';
import { elfOf } from '../elf/facts.js';
import { whyIncompatible } from '../elf/machines.js';
import { findHelper, howToInstall } from '../host/helpers.js';
import { DEFAULT_PATH } from '../loader/exec.js';
import { hostFile, realHostPath } from '../root/host-root.js';
import { imagePath } from '../root/paths.js';
import { resolveFile } from '../root/resolve.js';
import { newLink } from '../root/root.js';
import { addExecutable } from './add.js';
import { place } from './place.js';
import { imageOf, type Plan } from './plan.js';

const REASON = { rule: '--init' };
/** Docker's init is tini too. */
const STATIC_NAMES = ['tini-static', 'docker-init'];

/** Puts tini at `destination`. The source's comes first, since it has a package record and is built for the right CPU. */
export function addInit(plan: Plan, destination: string): void {
  if (resolveFile(imageOf(plan), destination)) return;
  // Beside a static program, the dynamic one would bring libc.
  const isStatic = [...plan.objects.values()].every(({ role }) => role !== 'loader');
  const names = isStatic ? [...STATIC_NAMES, 'tini'] : ['tini', ...STATIC_NAMES];
  const spellings = names.flatMap((name) => DEFAULT_PATH.map((folder) => `${folder}/${name}`));
  const own = spellings.find((path) => resolveFile(plan.source, path));
  if (own === undefined) return void place(plan, destination, fromThisMachine(plan), REASON);
  const { path } = addExecutable(plan, own, REASON);
  if (!resolveFile(plan.tree, destination)) place(plan, destination, newLink(path), REASON);
}

/** It comes without libraries, so it has to be static. */
function fromThisMachine(plan: Plan) {
  const abi = plan.programs[0]?.object.elf.abi;
  for (const found of ['tini', ...STATIC_NAMES].flatMap((name) => findHelper(name) ?? [])) {
    const node = hostFile(realHostPath(found));
    const elf = elfOf({ path: imagePath(found), node });
    if (elf && !elf.interpreter && !(abi && whyIncompatible(abi, elf.abi))) return { ...node, uid: 0, gid: 0 };
  }
  throw new BundleError('HELPER_MISSING', "cannot use --init: there is no tini for the program's processor", {
    hint: `in the source, ${howToInstall('tini')}`,
  });
}
