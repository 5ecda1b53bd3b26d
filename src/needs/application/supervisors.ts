// Programs that start the commands which their settings list.
import { quote } from 'shlex';
import { fromFolder, imagePath, nameOf, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Delegated, Place } from '../ecosystems/language.js';
import { childrenOf } from '../evidence/files.js';

type Reader = (args: readonly string[], place: Place) => Delegated;

const SUPERVISORS: readonly (readonly [RegExp, Reader])[] = [
  [/^supervisord$/, readSupervisord],
  [/^(honcho|foreman|forego|goreman|hivemind|overmind|nf)$/, readProcfile],
  [/^(supercronic|crond?)$/, readCrontabs],
  [/^(runsvdir|s6-svscan)$/, readServices],
];
const SUPERVISORD_SETTINGS = ['supervisord.conf', '/etc/supervisord.conf', '/etc/supervisor/supervisord.conf'];
const CRONTABS = ['/etc/cron.d', '/var/spool/cron/crontabs', '/etc/crontabs'];

export function supervisedBy(tool: string, args: readonly string[], place: Place): Delegated | undefined {
  return SUPERVISORS.find(([name]) => name.test(tool))?.[1](args, place);
}

function readSupervisord(args: readonly string[], place: Place): Delegated {
  const { root } = place;
  const [main] = filesAmong([...args, ...SUPERVISORD_SETTINGS], place);
  if (!main) return { lines: [] };
  const textOf = (path: string) => readText(root, path)?.replaceAll('%(here)s', parentOf(imagePath(path))) ?? '';
  const patterns = settingIn(textOf(main), 'files')?.split(/\s+/) ?? [];
  const included = patterns.flatMap((pattern) => {
    const path = imagePath(fromFolder(parentOf(imagePath(main)), pattern));
    return childrenOf(
      root,
      parentOf(path),
      new RegExp(`^${nameOf(path).replace(/\W/g, '\\$&').replaceAll('\\*', '.*')}$`),
    );
  });
  const sections = [main, ...included].flatMap((path) => textOf(path).split(/^\s*\[/m));
  const lines = sections.flatMap((section) => {
    const [command, folder] = [settingIn(section, 'command'), settingIn(section, 'directory')];
    return command === undefined ? [] : `${folder ? `cd ${quote(folder)}; ` : ''}${command}`;
  });
  return { lines, trees: [main, ...included] };
}

function readProcfile(args: readonly string[], place: Place): Delegated {
  const trees = filesAmong([...args.filter((word) => word.includes('Procfile')), 'Procfile'], place).slice(0, 1);
  return { lines: linesOf(trees, place, /^[\w-]+:(.*)/gm), trees, usesShell: true };
}

/** A line of /etc/cron.d has a user before its command. Those that packages have put there only look after the system. */
function readCrontabs(args: readonly string[], place: Place): Delegated {
  const given = filesAmong(args, place);
  const found =
    given.length > 0 ? given : CRONTABS.flatMap((folder) => childrenOf(place.root, folder, /^(?!e2scrub|\.)/));
  const lines = found.flatMap((path) => {
    const user = path.startsWith('/etc/cron.d/') ? String.raw`[ \t]+\S+` : '';
    return linesOf(
      [path],
      place,
      new RegExp(String.raw`^[ \t]*(?:@\w+|[\d*]\S*(?:[ \t]+\S+){4})${user}[ \t]+(.*)`, 'gm'),
    );
  });
  return { lines, trees: found, usesShell: true };
}

function readServices(args: readonly string[], { root, workingFolder }: Place): Delegated {
  const services = args.flatMap((word) => childrenOf(root, fromFolder(workingFolder, word), /^[^.]/));
  return { lines: services.flatMap((folder) => childrenOf(root, folder, /^(run|finish)$/)).map((path) => quote(path)) };
}

function filesAmong(words: readonly string[], { root, workingFolder }: Place): string[] {
  const paths = words.map((word) => fromFolder(workingFolder, word.replace(/^--\w+=/, '')));
  return paths.filter((path) => resolveFile(root, path));
}

function linesOf(paths: readonly string[], { root }: Place, pattern: RegExp): string[] {
  const text = paths.map((path) => readText(root, path)?.replace(/^\ufeff/, '')).join('\n');
  return [...text.matchAll(pattern)].map(([, line = '']) => line.trim());
}

function settingIn(text: string, key: string): string | undefined {
  return new RegExp(String.raw`^[ \t]*${key}[ \t]*[=:][ \t]*(.*?)[ \t]*(?:[ \t][;#].*)?$`, 'im').exec(text)?.[1];
}
