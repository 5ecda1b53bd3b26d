import type { Output } from './streams.js';

const MAX_LINES = 15;
const MAX_WIDTH = 300;

/** The end of what a program printed, fit for a message. */
export function lastLines(text: string): string[] {
  const lines = text.trim() === '' ? [] : text.trimEnd().split('\n');
  const shown = lines
    .slice(-MAX_LINES)
    .map((line) => (line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH)}…` : line));
  return lines.length > MAX_LINES ? ['…', ...shown] : shown;
}

/** Lines with a label before the first, for an error's details. */
export function labelled(label: string, lines: readonly string[]): string[] {
  return lines.map((line, index) => `${(index === 0 ? label : '').padEnd(10)}${line}`);
}

export function describeOutput({ stdout, stderr }: Output): string[] {
  return [...labelled('stdout', lastLines(stdout)), ...labelled('stderr', lastLines(stderr))];
}
