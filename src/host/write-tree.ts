import { linkSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { cannot } from '../core/error.js';
import type { Job } from '../core/job.js';
import { native } from '../core/names.js';
import { type HostPath, type ImagePath, onHost } from '../root/paths.js';
import type { Located } from '../root/resolve.js';
import { type FileNode, hardLinkKey, type Root } from '../root/root.js';
import { everythingIn } from '../root/walk.js';
import { copierFor } from './copy-file.js';
import { type Losses, MetadataWriter } from './metadata.js';

/** Writes all of `root` into an empty folder. Large files are reflinks where the file system has them. */
export async function writeTree(job: Job, root: Root, folder: HostPath): Promise<Losses> {
  const all = everythingIn(root);
  const { files, hardLinks } = tellApart(all);

  const metadata = new MetadataWriter(folder);
  const at = (path: ImagePath) => native(onHost(folder, path));
  for (const found of all) {
    const { path, node } = found;
    await job.checkpoint();
    if (node.type === 'directory') writing(path, () => mkdirSync(at(path), 0o700));
    if (node.type !== 'symlink') continue;
    writing(path, () => {
      symlinkSync(native(node.target), at(path));
      metadata.set(found);
    });
  }

  const copy = copierFor(job);
  for (const file of files) {
    const { path, node } = file;
    const { content } = node;
    const target = onHost(folder, path);
    await job.checkpoint();
    try {
      if ('bytes' in content) {
        writeFileSync(native(target), content.bytes, { flag: 'wx' });
        metadata.set(file);
      } else metadata.set(file, await copy(node, content, target));
    } catch (error) {
      throw cannot(`write ${path} into the output`, error);
    }
  }
  for (const [link, first] of hardLinks) {
    writing(link.path, () => {
      linkSync(at(first), at(link.path));
      metadata.set(link);
    });
  }
  await metadata.setCapabilities(all);

  // Children first: a folder's time and mode hold only once nothing more is put into it.
  for (const found of all.filter(({ node }) => node.type === 'directory').reverse()) {
    await job.checkpoint();
    writing(found.path, () => metadata.set(found));
  }
  return metadata;
}

/** The files to write, and for each further name of one, its first name. */
function tellApart(all: readonly Located[]) {
  const firstNames = new Map<string, ImagePath>();
  const files: Located<FileNode>[] = [];
  const hardLinks = new Map<Located, ImagePath>();
  for (const { path, node } of all) {
    if (node.type !== 'file') continue;
    const key = hardLinkKey(node) ?? path;
    const first = firstNames.get(key);
    if (first) hardLinks.set({ path, node }, first);
    else files.push({ path, node });
    firstNames.set(key, first ?? path);
  }
  return { files, hardLinks };
}

function writing(what: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw cannot(`write ${what} into the output`, error);
  }
}
