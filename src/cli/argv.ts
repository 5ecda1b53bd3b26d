import { readFileSync } from 'node:fs';
import { decodeName } from '../core/names.js';
import { nameOf } from '../root/paths.js';

/** Started through a link with one of these names, we are that command. `magicpak` is the main job, as is any other. */
const STAND_INS = ['dockerize', 'dinker'];

/** The words after the program's name, byte for byte. */
export function commandLine(): string[] {
  const args = exactBytes(process.argv.slice(2));
  const standIn = [process.argv[1] ?? '', process.argv0].map(nameOf).find((name) => STAND_INS.includes(name));
  return standIn ? [standIn, ...args] : args;
}

/** Node replaces what is not UTF-8, but the kernel still has it. */
function exactBytes(args: string[]): string[] {
  if (!args.some((arg) => arg.includes('\ufffd'))) return args;
  try {
    return decodeName(readFileSync('/proc/self/cmdline'))
      .split('\0')
      .slice(-args.length - 1, -1);
  } catch {
    return args;
  }
}
