import { isAnyGiven, type OptionGroup, type Values } from './declare.js';

/** The files that are made from a trace. */
export const traceFileOptions = {
  saveTrace: { kind: 'text', names: 'output', absorbs: 'trace', value: 'FILE', help: 'Save the trace as JSON' },
  seccomp: { kind: 'text', names: 'output', value: 'FILE', help: 'Write a seccomp profile of the traced calls' },
  apparmor: { kind: 'text', names: 'output', value: 'FILE', help: 'Write an AppArmor profile of the traced files' },
} as const satisfies OptionGroup;

export const traceOptions = {
  dynamic: { kind: 'flag', alias: 'd', help: 'Run the program under strace, and add what it uses' },
  dynamicArg: { kind: 'verbatimList', value: 'ARG', help: 'An argument for the traced program' },
  dynamicStdin: { kind: 'verbatim', value: 'TEXT', help: 'Standard input for each traced run' },
  dynamicCommand: { kind: 'list', value: 'CMD', help: 'Trace this shell command' },
  httpProbe: { kind: 'flag', help: 'Send GET / to each exposed port' },
  httpProbeCmd: { kind: 'list', value: 'SPEC', help: 'Send this request: [protocol:][METHOD:]/path' },
  httpProbeCmdFile: { kind: 'text', names: 'input', value: 'FILE', help: 'Send the requests in this JSON file' },
  noCrawl: { kind: 'flag', help: 'Do not follow the links and assets of the pages that probes get' },
  execProbe: { kind: 'list', value: 'CMD', help: 'Run this shell command, untraced, while the server is up' },
  continueAfter: {
    kind: 'text',
    value: 'MODE',
    help: 'When to stop a server: probe (default), enter, signal, timeout, or after so many seconds',
  },
  trace: {
    kind: 'list',
    names: 'input',
    value: 'FILE',
    help: 'Add what a saved trace, or a log of "strace -f", shows',
  },
  ...traceFileOptions,
} as const satisfies OptionGroup;

export type TraceOptions = Values<typeof traceOptions>;

export function wantsTrace(options: TraceOptions): boolean {
  return isAnyGiven(
    options,
    Object.keys(traceOptions).filter((key) => key !== 'noCrawl'),
  );
}
