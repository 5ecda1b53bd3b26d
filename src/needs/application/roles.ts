// What a file is to an application, going by the rule that brought it.
import type { Reason } from '../../plan/plan.js';

export const [COMMAND, STARTED] = ['application/command', 'application/started'];
export const [PROJECT, RELEASE] = ['application/project', 'application/release'];

/** It is an input, or the image's command leads to it. */
export function isStarted({ kind, ruleId }: Reason): boolean {
  return kind === 'input' || ruleId === COMMAND || ruleId === STARTED;
}

export function isOfProject({ ruleId }: Reason): boolean {
  return ruleId === PROJECT || ruleId === RELEASE;
}
