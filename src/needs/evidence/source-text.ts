// What the code of an interpreted program spells out. These languages write strings and calls much alike.
import { hasElfMagic } from '../../elf/headers.js';
import { DEFAULT_PATH } from '../../loader/exec.js';
import type { BundledObject } from '../../plan/plan.js';
import type { ImagePath } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { listFolder, resolveFile } from '../../root/resolve.js';
import type { Constants, Place, Spawning } from '../ecosystems/language.js';
import type { Need } from '../rule.js';

const STRING = String.raw`"((?:[^"\\\n]|\\.){1,400})"|'((?:[^'\\\n]|\\.){1,400})'|\x60([^\x60\n]{1,400})\x60`;
const LITERAL = new RegExp(STRING, 'g');
/** What stands between a function's name and the first word of its command: `(["`, `(args=[f"`, `(shlex.split("`. */
const OPENING = String.raw`[\s(\[]*(?:\w+\s*=\s*|[\w.]*split\(|array\()?[\s(\[]*[fbr]?`;
/** A command that is put in a variable first. */
const ASSIGNED = new RegExp(
  String.raw`(?:cmd|command|argv|args|_bin|binary|_exe|executable)\w*\s*=${OPENING}(?:${STRING})`,
  'gi',
);
/** The first string of a list whose next is an option or no string at all, or that is all of a call's arguments. */
const LISTED = /\(\s*\[\s*['"]([\w./-]+)['"]|\[\s*['"]([\w./-]+)['"]\s*,\s*(?:['"]-|[^\s'"])/g;
const BACKTICKS = /`([^`\n]+)`|%x[({]([^)}\n]+)/g;
/** The ways to the folder above one's own. */
const CLIMBS = /['"`/]\.\.['"`/]|\.parent\b|\.parents\[|dirname\([^)]*dirname|dirname\(__DIR__/;
const SONAME = /^lib[\w+.-]+\.so(\.\d+)*$/;

/** The strings that fit on a line. */
export function literalsIn(text: string): string[] {
  return [...new Set([...text.matchAll(LITERAL)].map(stringOf))];
}

export function constantsIn(text: string, spawning?: Spawning): Constants {
  const code = text.replace(/^[ \t]*(#|\/\/).*/gm, '');
  const literals = literalsIn(code);
  const libraries = literals.filter((each) => SONAME.test(each));
  const mayStart = spawning && (spawning.needs?.test(code) ?? true);
  return { literals, libraries, climbs: CLIMBS.test(code), ...(mayStart && spawnedBy(code, spawning)) };
}

function spawnedBy(code: string, { direct, shell, hasBackticks }: Spawning): Pick<Constants, 'commands' | 'usesShell'> {
  const stringsOf = (pattern: RegExp, text = code) => [...text.matchAll(pattern)].map(stringOf);
  const givenTo = (calls?: RegExp) =>
    calls ? stringsOf(new RegExp(`(?:${calls.source})${OPENING}(?:${STRING})`, 'g')) : [];
  const countOf = (calls?: RegExp) => (calls && code.match(new RegExp(`(?:${calls.source})\\s*\\(`, 'g'))?.length) || 0;
  const quoted = hasBackticks ? stringsOf(BACKTICKS, code.replace(/"[^"\n]*"|'[^'\n]*'/g, '""')) : [];
  const lines = [...givenTo(shell), ...quoted];
  const spelled = [...lines, ...givenTo(direct)];
  const calls = countOf(direct) + countOf(shell);
  // Where a call is given a variable, the command is spelled somewhere else.
  const elsewhere = calls > spelled.length - quoted.length ? [...stringsOf(ASSIGNED), ...stringsOf(LISTED)] : [];
  if (calls + spelled.length === 0) return {};
  return {
    commands: [...spelled, ...elsewhere],
    usesShell: lines.length + countOf(shell) > 0 || /\bshell\s*[=:]\s*true/i.test(code),
  };
}

/** The libraries that the code names in full. */
export function sonamesInText(text: string): string[] {
  return text.includes('.so') ? literalsIn(text).filter((each) => SONAME.test(each)) : [];
}

/** The file names that `caller`'s loader has for a library's short name: libmagic.so.1 for `magic`. */
export function sonamesFor({ map }: BundledObject, name: string): string[] {
  const start = `lib${name.replace(/^lib/, '')}.so.`;
  const folders = [...map.environment.libraryPath, '/usr/local/lib', ...(map.loader?.defaults ?? [])];
  const names = folders.flatMap((folder) => listFolder(map.environment.root, folder));
  return [...new Set(names.filter((each) => each.startsWith(start) && /^\d+$/.test(each.slice(start.length))))];
}

function stringOf(match: RegExpMatchArray): string {
  return match.slice(1).findLast((each) => each !== undefined) ?? '';
}

/** A module that starts programs is often called after the one that it drives: pytesseract, fluent-ffmpeg, simple-git. */
export function commandWrappedBy(module: string, text: string, by: ImagePath, { root }: Place): Need[] {
  const names = module
    .toLowerCase()
    .split(/[-_]/)
    .flatMap((word) => [word, word.replace(/^py/, '')]);
  const driven = names.filter(
    (name) => !/^(node|python|js|py|)$/.test(name) && new RegExp(`['"]${name}['"]`).test(text),
  );
  const isNative = (path: string) => {
    const file = resolveFile(root, path);
    return file !== undefined && hasElfMagic(readHead(file.node, 4));
  };
  const commands = driven.flatMap((name) => DEFAULT_PATH.map((folder) => `${folder}/${name}`).find(isNative) ?? []);
  return commands.map((command) => ({ command, confidence: 'likely', evidence: 'run by it', by }));
}
