import { fstatSync } from 'node:fs';
import type { BundleError } from '../core/error.js';
import type { ProgressEvent } from '../core/progress.js';
import { openOutlet } from './outlet.js';
import { foldRepeats } from './repeats.js';
import { followProgress } from './status.js';

export const LOG_LEVELS = ['off', 'error', 'warn', 'info', 'debug'] as const;

type Level = (typeof LOG_LEVELS)[number];
type Kind = keyof typeof KINDS;

/** Results go to standard output, and all else to standard error. */
export interface Terminal {
  level: Level;
  print(lines: readonly string[]): void;
  printJson(value: unknown): void;
  shows(kind: Kind): boolean;
  say(kind: Kind, message: string): void;
  show(event: ProgressEvent): void;
  /** An error is shown at every level. */
  fail(error: BundleError): void;
  /** Waits until the readers have taken everything, unless `signal` stops that. */
  drain(signal: AbortSignal): Promise<void>;
}

const KINDS = {
  error: { level: 'off', label: 'error', colour: '1;31' },
  warning: { level: 'warn', label: 'warning', colour: '1;33' },
  hint: { level: 'warn', label: 'hint', colour: '36' },
  note: { level: 'warn', label: 'note', colour: '2' },
  summary: { level: 'warn', label: '', colour: '' },
  info: { level: 'info', label: '', colour: '' },
  debug: { level: 'debug', label: 'debug', colour: '2' },
} as const;

/** Device 1, 3 on every Linux. */
const DEV_NULL = 0x103;
const CLEAR_LINE = '\r\x1b[K';

export function openTerminal(): Terminal {
  const isLive = process.env.TERM !== 'dumb' && isOnTerminal();
  const outlet = openOutlet();
  const repeats = foldRepeats();
  const isColoured = isLive && !process.env.NO_COLOR;
  // On a terminal, progress is one line that each next thing we write replaces.
  let isStatusShown = false;
  const put = (descriptor: 1 | 2, text: string) => {
    if (isStatusShown) outlet.write(2, CLEAR_LINE);
    isStatusShown = false;
    outlet.write(descriptor, text);
  };
  const showProgress = followProgress(isLive ? 'terminal' : 'log', (line) => {
    if (!terminal.shows('note')) return;
    if (isLive) put(2, visible(line));
    else write('note', line);
    isStatusShown = isLive;
  });

  const write = (kind: Kind, message: string) => {
    const { label, colour } = KINDS[kind];
    const prefix = label && (isColoured ? `\x1b[${colour}m${label}:\x1b[0m ` : `${label}: `);
    put(2, `${prefix}${visible(message)}\n`);
  };

  const sumUpWarnings = () => {
    for (const line of repeats.takeSummaries()) write('warning', line);
  };

  const terminal: Terminal = {
    level: 'warn',
    print: (lines) => put(1, lines.map((line) => `${visible(line)}\n`).join('')),
    printJson: (value) => put(1, `${JSON.stringify(value, null, 2)}\n`),
    shows: (kind) => LOG_LEVELS.indexOf(terminal.level) >= LOG_LEVELS.indexOf(KINDS[kind].level),
    say(kind, message) {
      if (kind === 'summary') sumUpWarnings();
      if (!terminal.shows(kind)) return;
      if (kind !== 'warning' || terminal.shows('info') || repeats.admit(message)) write(kind, message);
    },
    show(event) {
      if (event.type === 'output') put(2, event.text);
      else if (event.type === 'step' || event.type === 'transfer') showProgress(event);
      else terminal.say(event.type, event.message);
    },
    drain(signal) {
      sumUpWarnings();
      return outlet.drain(signal);
    },
    fail(error) {
      sumUpWarnings();
      write('error', error.message);
      for (const line of error.details.flatMap((each) => each.split('\n'))) write('summary', `  ${line}`);
      if (error.hint) write('hint', error.hint);
      for (let each: unknown = error; terminal.level === 'debug' && each instanceof Error; each = each.cause) {
        outlet.write(2, `${each.stack}\n`);
      }
    },
  };
  return terminal;
}

/** Setting up process.stderr takes milliseconds, so it is asked only when the answer may be yes. */
function isOnTerminal(): boolean {
  const stats = fstatSync(2);
  return stats.isCharacterDevice() && stats.rdev !== DEV_NULL && process.stderr.isTTY === true;
}

/** Names come from files and images that we cannot trust, and must not be able to steer the terminal. */
function visible(text: string): string {
  return text.replace(/[^\t -~\xa0-\ud7ff\ue000-\u{10ffff}]/gu, (character) => {
    const code = character.charCodeAt(0) & 0xff;
    return code === 10 ? '\\n' : `\\x${code.toString(16).padStart(2, '0')}`;
  });
}
