// A database loads an extension, a converter or a time zone when a client asks for it.
import { type ImagePath, nameOf, parentOf } from '../../root/paths.js';
import { childrenOf, execChain } from '../evidence/files.js';
import { sonameOf } from '../evidence/objects.js';
import { unitOf } from '../layout.js';
import type { Context, ImageRule } from '../rule.js';
import { ZONEINFO } from '../system/tzdata.js';
import { installedIn } from './places.js';

/** What a server used only some of: its data if that is cheap, and the plug-ins that need no further library. */
export const programParts: ImageRule = {
  id: 'slim/program-parts',
  switch: 'app',
  *find(_, context) {
    const { traced, objects } = context;
    if (!context.keepAccounts || !traced?.isOnNetwork) return;
    if (traced.folders.has(ZONEINFO as ImagePath))
      yield { trees: [ZONEINFO], confidence: 'likely', evidence: 'it looks up time zones' };

    const isInstalled = installedIn(context);
    const used = [...traced.read].filter((path) => !isInstalled(path) && belongsToProgram(context, path));
    const data = used.flatMap((path) => (/^\/usr\/(local\/)?share\//.test(path) && unitOf(path)) || []);
    for (const unit of new Set(data)) yield { trees: [unit], confidence: 'guess', evidence: 'the run used some of it' };

    const linked = new Set([...objects.values()].map(sonameOf));
    const isFree = (path: ImagePath) =>
      execChain(context, path)[0]?.elf?.dependencies.every(({ name }) => linked.has(name));
    for (const folder of new Set(used.filter((path) => objects.get(path)?.role === 'plugin').map(parentOf))) {
      const files = childrenOf(context.source, folder, /\.so$/).filter(isFree);
      yield { files, confidence: 'likely', evidence: 'beside a plug-in that was loaded' };
    }
  },
};

/** Whether a file is in a folder of its own that is called after a program that ran. */
function belongsToProgram({ traced }: Context, path: ImagePath): boolean {
  const name = nameOf(unitOf(path) ?? '');
  const isCalledSo = (program: string) => program.length > 3 && name.startsWith(program);
  return /^\/(usr|opt)\//.test(path) && [...(traced?.executed ?? [])].map(nameOf).some(isCalledSo);
}
