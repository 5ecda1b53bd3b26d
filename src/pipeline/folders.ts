import { BundleError } from '../core/error.js';
import type { Job } from '../core/job.js';
import type { OptionGroup } from '../options/declare.js';
import type { OutputOptions } from '../options/output.js';
import { type OutputFolder, openFolder } from '../output/folder.js';
import { hostNode, hostRoot } from '../root/host-root.js';
import type { Root } from '../root/root.js';
import { resultOptions } from './settings.js';

interface Destinations {
  readonly folders: readonly { readonly path: string }[];
  readonly images: readonly unknown[];
}

export function openFolders(job: Job, { folders, images }: Destinations, options: OutputOptions): OutputFolder[] {
  if (options.merge && (folders.length !== 1 || images.length > 0)) {
    throw new BundleError('USAGE', 'cannot use --merge: it takes one output, which is a folder', {
      hint: 'to build on an image, use --from',
    });
  }
  return folders.map(({ path }) => openFolder(job, path, Boolean(options.merge || options.dryRun)));
}

/** What `--merge` adds to, if it exists yet. */
export function mergeBase([folder]: readonly OutputFolder[], { merge }: OutputOptions): Root | undefined {
  return merge && folder && hostNode(folder.path) ? hostRoot(folder.path) : undefined;
}

/** The same options, except that a file which is to lie in an output folder is now staged with that folder. */
export function redirectSideFiles<O extends OutputOptions>(folders: readonly OutputFolder[], options: O): O {
  if (options.dryRun) return options;
  const declared: OptionGroup = resultOptions;
  const redirected = Object.entries(options)
    .filter(([key, file]) => declared[key]?.names === 'output' && typeof file === 'string')
    .map(([key, file]) => [key, folders.reduce((path, folder) => folder.redirect(path), String(file))]);
  return { ...options, ...Object.fromEntries(redirected) };
}
