// Compiles the fixtures beside this file. Tests call it with the link options that make up their case.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Compiles `source` to `output`, making its folder. */
export function compile(source, output, flags = [], compiler = 'gcc') {
  mkdirSync(dirname(output), { recursive: true });
  const file = fileURLToPath(new URL(source, import.meta.url));
  execFileSync(compiler, ['-O1', '-Wall', '-Werror', '-o', output, file, ...flags], { stdio: 'pipe' });
  return output;
}

/** A program that prints `says` (by default its file name) after its libraries have printed theirs. */
export function program(output, options = {}) {
  return object(output, ['-DPROGRAM'], options);
}

/** A library that prints `says` when loaded. `soname: null` leaves it without one. */
export function library(output, { soname = basename(output), ...options } = {}) {
  return object(output, ['-shared', '-fPIC', ...(soname ? ['-Xlinker', `-soname=${soname}`] : [])], options);
}

/** `needs` are the library files to link against; `rpath` and `runpath` are written as given. */
function object(output, kind, { says = basename(output), needs = [], rpath, runpath, flags = [], compiler }) {
  const path = rpath ?? runpath;
  const search =
    path === undefined ? [] : [`-Wl,--${rpath ? 'disable' : 'enable'}-new-dtags`, '-Xlinker', `-rpath=${path}`];
  const linking = ['-Wl,--no-as-needed,--allow-shlib-undefined', ...needs, ...search];
  return compile('object.c', output, [`-DNAME=${JSON.stringify(says)}`, ...kind, ...linking, ...flags], compiler);
}
