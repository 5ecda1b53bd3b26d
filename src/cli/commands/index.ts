import type { Command } from '../command.js';

/** Each command is loaded only when it is called. */
const LOADERS = new Map<string, () => Promise<{ command: Command }>>([
  ['inspect', () => import('./inspect.js')],
  ['slim', () => import('./slim.js')],
  ['merge', () => import('./merge.js')],
  ['dockerize', () => import('./dockerize.js')],
  ['dinker', () => import('./dinker.js')],
  ['doctor', () => import('./doctor.js')],
  ['completion', () => import('./completion.js')],
]);

export const COMMAND_NAMES: readonly string[] = [...LOADERS.keys()];

/** With no such command, the main job. */
export async function loadCommand(name = ''): Promise<Command> {
  return (await (LOADERS.get(name)?.() ?? import('./bundle.js'))).command;
}
