import type { Job } from '../../core/job.js';
import { platformOfElf, soundElfOf } from '../../elf/facts.js';
import type { Platform } from '../../elf/machines.js';
import { readCapabilities } from '../../host/capabilities.js';
import { hostRoot } from '../../root/host-root.js';
import { type HostPath, parentOf, TOP } from '../../root/paths.js';
import { isPseudoFolder } from '../../root/pseudo.js';
import { type Located, resolveFile } from '../../root/resolve.js';
import { type FileNode, type Node, newDirectory, type Root } from '../../root/root.js';
import { Tree } from '../../root/tree.js';
import { walk } from '../../root/walk.js';
import { type Image, newImage } from '../image.js';
import { packLayer } from '../layer/pack.js';
import { hostPlatform } from '../platform.js';

/** A root file system as an image of one layer and no settings. Its programs tell its platform. */
export async function readFolder(job: Job, root: Root, fallback = hostPlatform()): Promise<Image> {
  return newImage(findPlatform(root) ?? fallback, [await packLayer(job, root)]);
}

/** The folder as an unpacked image would be: with file capabilities, and with nothing in /proc, /sys and /dev. */
export async function listRootFolder(job: Job, path: string): Promise<Root> {
  const tree = new Tree<Node>(newDirectory());
  const programs = new Map<HostPath, Located<FileNode>>();
  for (const { path: at, node } of walk(hostRoot(path), TOP, (found) => !isPseudoFolder(parentOf(found.path)))) {
    await job.checkpoint();
    tree.set(at, node);
    if (node.type === 'file' && node.mode & 0o111 && 'path' in node.content) {
      programs.set(node.content.path, { path: at, node });
    }
  }
  for (const [stored, capabilities] of (await readCapabilities([...programs.keys()])) ?? []) {
    const program = programs.get(stored);
    if (program) tree.set(program.path, { ...program.node, capabilities });
  }
  return tree;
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
  if (node.type !== 'file' || !(node.mode & 0o111)) return undefined;
  const elf = soundElfOf({ path, node });
  return elf && platformOfElf({ path, node, elf });
}
