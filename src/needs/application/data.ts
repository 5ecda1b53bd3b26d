// What may be taken for an application's data, when it does not come with a whole project.
import { soundElfOf } from '../../elf/facts.js';
import { whyIncompatible } from '../../elf/machines.js';
import { type ImagePath, isWithin, parentOf, TOP } from '../../root/paths.js';
import { type Located, realPathToBe, resolve, resolveFolder } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { isOfTheBuilder } from '../layout.js';
import type { Context, Grounds, Need } from '../rule.js';
import { isOwnFolder, isSourceCode } from './folders.js';
import { isClutter } from './survey.js';

/** The system's folders, and those in a home folder that are its owner's alone. */
const NOT_AN_APPLICATIONS =
  /^\/(s?bin|boot|dev|etc|lib\w*|proc|run|sys|tmp|usr|var(?!\/www))(\/|$)|^(\/root|\/home\/[^/]+)\/\./;
const NOT_MADE_BY_A_BUILD = /^\/(dev|proc|sys)(\/|$)|^\/run\/(systemd|user|secrets|udev)/;

/** A file or folder, less source code and clutter. */
export function takeData(context: Context, path: string, grounds: Grounds): Need {
  const { source } = context;
  const top = resolve(source, path);
  const isWanted = (found: Located) =>
    !isClutter(context, found) && !isSourceCode(found) && !isForOtherCpu(context, found);
  if (top?.node.type !== 'directory') return { trees: top && isWanted(top) ? [path] : [], ...grounds };
  const holdsOutput = context.outputs?.some((output) => isWithin(output, top.path));
  if (holdsOutput) return { files: [...walk(source, top.path, isWanted)].map((each) => each.path), ...grounds };
  const unwanted = {
    test(each: string) {
      const node = source.lookup(each as ImagePath);
      return node !== undefined && !isWanted({ path: each as ImagePath, node });
    },
  };
  return { trees: [path], unwanted, ...grounds };
}

function isForOtherCpu({ programs }: Context, { path, node }: Located): boolean {
  const elf = node.type === 'file' && /\.so(\.|$)/.test(path) && programs.length > 0 && soundElfOf({ path, node });
  return Boolean(elf && programs.every(({ object }) => whyIncompatible(object.elf.abi, elf.abi)));
}

/** Whether something that was found from `folder` may be an application's. */
export function mayTake(context: Context, found: Located, folder: ImagePath): boolean {
  const { path, node } = found;
  const isInside = isWithin(path, folder) && isOwnFolder(context, folder, true);
  const isBeside = folder !== TOP && isWithin(folder, '/tmp') && isWithin(path, folder);
  if (!isInside && !isBeside && NOT_AN_APPLICATIONS.test(path)) return false;
  if (isClutter(context, found) || isSourceCode(found) || isOfTheBuilder(path)) return false;
  return node.type === 'directory' ? isOwnFolder(context, path) : !context.database.ownerOf(path);
}

/** A path that is to be written needs the folder that the build has made for it. That comes empty. */
export function folderToWriteIn(context: Context, spelled: string, grounds: Grounds): Need[] {
  const { source, database } = context;
  const path = realPathToBe(source, spelled);
  const folder = path && (resolveFolder(source, path) ?? resolveFolder(source, parentOf(path)));
  if (!folder || NOT_MADE_BY_A_BUILD.test(folder) || isWithin(folder, '/tmp')) return [];
  const isMade = /^\/(run|var\/(log|cache))\/./.test(folder) ? !database.ownerOf(folder) : isOwnFolder(context, folder);
  return isMade ? [{ files: [folder === path ? spelled : spelled.replace(/\/[^/]*$/, '')], ...grounds }] : [];
}
