// Where a command is run: its working folder, its variables, and the files that it sees there.

import { findProgram } from '../../loader/exec.js';
import { overlay } from '../../root/overlay.js';
import { childOf, type ImagePath } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { everythingIn } from '../../root/walk.js';
import type { Place } from '../ecosystems/language.js';
import type { Context, Need, Target } from '../rule.js';
import { RELEASE } from './roles.js';

const hasAdded = new WeakMap<Root, boolean>();

/** Where a target is run, or with none the image's own command. */
export function placeOf(context: Context, target?: Target): Place {
  const { source, tree, workdir, environment } = context;
  // `--add` is done before the rules begin, so one look is enough.
  const isMixed = hasAdded.get(source) ?? everythingIn(tree).some(({ node }) => node.reason.kind === 'added');
  hasAdded.set(source, isMixed);
  return {
    root: isMixed ? overlay(addedPart(tree), source) : source,
    workingFolder: target?.cause?.workingFolder ?? workdir ?? environment.workingFolder,
    variables: target?.cause?.variables ?? context.variables,
  };
}

/** The folder that a target is known to be run in. Where `bundle` happens to be run says nothing of a mere input. */
export function workingFolderOf(context: Context, target: Target): ImagePath | undefined {
  const isInput = context.programs.some(({ sourcePath }) => sourcePath === target.spelled);
  // An interpreter that a command starts is a target again, with its arguments.
  const isRunAsItIs = isInput && (target.kind !== 'interpreter' || context.commands.length === 0);
  const folder = target.cause?.workingFolder ?? (isRunAsItIs ? context.workdir : undefined);
  return folder === undefined ? undefined : resolveFolder(placeOf(context).root, folder);
}

/** The image has to start in the working folder, unless a script goes there by itself. */
export function reliesOn(context: Context, { workingFolder }: Place): Need[] {
  return workingFolder === placeOf(context).workingFolder ? [{ workdir: workingFolder }] : [];
}

/** Where a command is, in what the user has added or else in the source. */
export function locate({ environment }: Context, name: string, place: Place): string | undefined {
  const commandPath = [...pathOf(place), ...environment.commandPath];
  return findProgram({ ...environment, ...place, commandPath }, name);
}

export function pathOf({ variables }: Pick<Place, 'variables'>): string[] {
  return variables.get('PATH')?.split(':') ?? [];
}

/** The same place, with these folders first on PATH. */
export function withPath(place: Place, folders: readonly string[]): Place {
  const path = [...new Set([...folders, ...pathOf(place)])].join(':');
  return folders.length === 0 ? place : { ...place, variables: new Map([...place.variables, ['PATH', path]]) };
}

export function isAdded({ tree }: Context, path: string): boolean {
  return resolveFile(tree, path)?.node.reason.kind === 'added';
}

/** Whether it came with a built application's folder, as its runtime does. Such a program is not the user's own work. */
export function isPartOfRelease({ tree }: Context, path: ImagePath): boolean {
  return tree.lookup(path)?.reason.ruleId === RELEASE;
}

/** A folder that was only made up for an added file must not hide the source's link of that name. */
function addedPart(tree: Context['tree']): Root {
  const lookup = (path: ImagePath) => {
    const node = tree.lookup(path);
    return node && (node.reason.kind === 'added' || node.type === 'directory') ? node : undefined;
  };
  return { lookup, list: (path) => tree.list(path).filter((name) => lookup(childOf(path, name))) };
}
