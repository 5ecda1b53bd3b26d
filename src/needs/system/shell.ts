import { BundleError } from '../../core/error.js';
import { elfOf } from '../../elf/facts.js';
import { whyIncompatible } from '../../elf/machines.js';
import { findHelper, howToInstall } from '../../host/helpers.js';
import { DEFAULT_PATH } from '../../loader/exec.js';
import { hostFile, realHostPath } from '../../root/host-root.js';
import { imagePath } from '../../root/paths.js';
import { readWhole } from '../../root/read.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import { type FileNode, newLink } from '../../root/root.js';
import { isTaken } from '../evidence/files.js';
import { askedFor } from '../evidence/objects.js';
import type { Context, ImageRule } from '../rule.js';

/** busybox, with a link in /bin for each of its commands that the image does not have. */
export const shell: ImageRule = {
  id: 'system/shell',
  switch: 'shell',
  *find(_, context) {
    const asked = askedFor(context, 'shell');
    if (!asked) return;
    const { path, node, spelled } = findBusybox(context);
    // Where /bin is a link, people who are given a shell expect /bin/x to mean /usr/bin/x.
    yield { files: ['/bin'], ...asked };
    yield spelled ? { files: [spelled], ...asked } : { generated: path, node, ...asked };
    for (const name of new Set(['sh', ...appletsOf(readWhole(node))])) {
      if (!(name === 'sh' ? ['/bin'] : DEFAULT_PATH).some((folder) => isTaken(context, `${folder}/${name}`)))
        yield { generated: `/bin/${name}`, node: newLink(path), ...asked };
    }
  },
};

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

/** The source's, with its `spelled` path there, or else this machine's. */
function findBusybox({ source, busybox, programs }: Context): Located<FileNode> & { readonly spelled?: string } {
  const refuse = (cause: string) =>
    new BundleError('HELPER_MISSING', `cannot add a shell: ${cause}`, {
      hint: `${howToInstall('busybox')}, or name one with --busybox`,
    });
  const found = findHelper(busybox ?? 'busybox');
  const usual =
    busybox === undefined ? DEFAULT_PATH.flatMap((each) => [`${each}/busybox`, `${each}/busybox.static`]) : [];
  for (const spelled of found && source.folder === '/' ? [...usual, found] : usual) {
    const file = resolveFile(source, spelled);
    if (file) return { ...file, spelled };
  }
  if (!found)
    throw refuse(busybox === undefined ? 'busybox is not installed' : `${busybox} is not a program that can be run`);

  // Nothing else of this machine is in the image, so it has to be static.
  const file = { path: imagePath('/bin/busybox'), node: hostFile(realHostPath(found)) };
  const elf = elfOf(file);
  const abi = programs[0]?.object.elf.abi;
  const unfit = !elf || elf.interpreter ? 'not static' : abi && whyIncompatible(abi, elf.abi);
  if (unfit) throw refuse(`the source has no busybox, and ${found} is ${unfit.replace(/^it is /, '')}`);
  return file;
}
