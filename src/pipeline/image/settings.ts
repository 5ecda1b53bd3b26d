import { constants } from 'node:os';
import { split } from 'shlex';
import { BundleError } from '../../core/error.js';
import { compareNames, isText } from '../../core/names.js';
import { portKey, type Settings } from '../../image/settings.js';
import type { ImageOptions } from '../../options/image.js';
import { imagePath } from '../../root/paths.js';
import { readHealthTimings } from './health.js';

/** Checks the options that go into an image's config. Lists are sorted, so their order cannot change a digest. */
export function readSettings(options: ImageOptions): Settings {
  const {
    entrypoint,
    cmd,
    env = [],
    workdir,
    user,
    expose = [],
    label = [],
    volume = [],
    stopSignal,
    healthcheck,
  } = options;
  if (workdir === '') throw refuse('--workdir', workdir, 'it is empty');
  if (user !== undefined && !/^[^\s:]+(:[^\s:]+)?$/.test(user)) {
    throw refuse('--user', user, 'it is not NAME, UID, NAME:GROUP or UID:GID');
  }
  return {
    entrypoint: readWords('--entrypoint', entrypoint),
    cmd: readWords('--cmd', cmd),
    env: readPairs('--env', env),
    workdir,
    user,
    ports: sortedSet(expose.flatMap(readPorts)),
    labels: readPairs('--label', label),
    volumes: sortedSet(volume.map(readVolume)),
    stopSignal: stopSignal === undefined ? undefined : readSignal(stopSignal),
    healthcheck: /^none$/i.test(healthcheck ?? '') ? [] : readWords('--healthcheck', healthcheck),
    healthTimings: readHealthTimings(options),
    init: options.init,
  };
}

/** A JSON array or shell-quoted words. Nothing is expanded. */
export function readWords(flag: string, given: string | undefined): string[] | undefined {
  if (given === undefined) return undefined;
  // `[ -f x ]` is a command.
  const isJson = /^\s*\[(\s*["'\u2018-\u201e\]]|\S)/.test(given);
  const words = attempt(() => (isJson ? JSON.parse(given) : split(given)));
  if (!Array.isArray(words) || !words.every((word) => typeof word === 'string')) {
    const problem = isJson ? 'it is not a JSON array of strings' : 'a quote is not closed, or a backslash ends it';
    throw refuse(flag, given, problem, `write it like ${flag} '["/app", "two words"]' or ${flag} '/app "two words"'`);
  }
  if (words.some((word) => word.includes('\0') || !isText(word)))
    throw refuse(flag, given, 'it holds a NUL, or is not UTF-8');
  return words;
}

export function isSignal(name: string): boolean {
  const bare = name.toUpperCase().replace(/^SIG/, '');
  if (/^\d+$/.test(name)) return Number(name) >= 1 && Number(name) <= 64;
  return `SIG${bare}` in constants.signals || /^RTM(IN(\+\d\d?)?|AX(-\d\d?)?)$/.test(bare);
}

/** Of two values for one key, the later wins. */
export function readPairs(flag: string, pairs: readonly string[]): Map<string, string> {
  const entries = pairs.map((pair) => {
    const [, key, value] = /^([^=\0]+)=([^\0]*)$/.exec(pair) ?? [];
    if (key === undefined || value === undefined) throw refuse(flag, pair, 'it is not KEY=VALUE');
    return [key, value] as const;
  });
  return new Map(entries.sort(([a], [b]) => compareNames(a, b)));
}

function readPorts(given: string): string[] {
  const [, first, last = first, protocol] = /^(\d{1,5})(?:-(\d{1,5}))?(?:\/(\w+))?$/.exec(given) ?? [];
  const ports = Array.from({ length: Number(last) - Number(first) + 1 }, (_, i) =>
    portKey(Number(first) + i, protocol),
  );
  if (ports.length > 0 && ports.every((port) => port !== undefined)) return ports;
  throw refuse('--expose', given, 'it is not a port from 1 to 65535', 'write it like 8080, 53/udp or 7000-7010');
}

function readVolume(given: string): string {
  if (given.startsWith('/') && imagePath(given) !== '/') return imagePath(given);
  throw refuse('--volume', given, 'it is not an absolute path below /');
}

function readSignal(given: string): string {
  if (isSignal(given)) return given;
  throw refuse('--stop-signal', given, 'there is no such signal', 'write it like SIGTERM or 15');
}

function sortedSet(items: readonly string[]): string[] {
  return [...new Set(items)].sort(compareNames);
}

function attempt(parse: () => unknown): unknown {
  try {
    return parse();
  } catch {
    return undefined;
  }
}

function refuse(flag: string, given: string, problem: string, hint?: string): BundleError {
  return new BundleError('USAGE', `cannot use ${flag} ${JSON.stringify(given)}: ${problem}`, { hint });
}
