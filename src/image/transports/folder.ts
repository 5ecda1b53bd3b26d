import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { elfOf } from '../../elf/facts.js';
import { machineOf, type Platform } from '../../elf/machines.js';
import { hostRoot } from '../../root/host-root.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { type Image, newImage } from '../image.js';
import { packLayer } from '../layer/pack.js';
import { hostPlatform } from '../platform.js';

/** A root file system as an image of one layer and no settings. Its programs tell its platform. */
export async function readFolder(job: Job, path: string, fallback = hostPlatform()): Promise<Image> {
  const root = hostRoot(path);
  return newImage(findPlatform(root) ?? fallback, [await packLayer(job, root)]);
}

function findPlatform(root: Root): Platform | undefined {
  const shell = resolveFile(root, '/bin/sh');
  for (const candidates of [shell ? [shell] : [], walk(root)]) {
    for (const found of candidates) {
      const platform = platformOfProgram(found);
      if (platform) return platform;
    }
  }
  return undefined;
}

function platformOfProgram({ path, node }: Located): Platform | undefined {
  try {
    const elf = node.type === 'file' && node.mode & 0o111 ? elfOf({ path, node }) : undefined;
    return elf && machineOf(elf.abi).platform;
  } catch (error) {
    if (error instanceof BundleError && error.code === 'BAD_ELF') return undefined;
    throw error;
  }
}
