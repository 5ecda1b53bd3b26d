import { compareNames, encodeName } from '../../core/names.js';
import { imageOf, type Plan } from '../../plan/plan.js';
import { type ImagePath, imagePath, isWithin, nameOf, parentOf } from '../../root/paths.js';
import { isInPseudoFolder } from '../../root/pseudo.js';
import { realPathToBe, resolve } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import type { Trace, Use } from '../trace.js';

/** AppArmor does not ask about stat or readlink. `x` becomes `ix`, so that a child stays under this profile. */
const MODES: Partial<Record<Use, string>> = {
  read: 'r',
  list: 'r',
  write: 'w',
  create: 'w',
  lock: 'k',
  map: 'mr',
  execute: 'mrx',
};
/** What is made in these has another name each time. */
const TEMPORARY = ['/tmp', '/var/tmp', '/dev/shm'];
const CAPABILITIES: readonly (readonly [capability: string, calls: RegExp])[] = [
  ['chown', /^[fl]?chown/],
  ['dac_override', /^[fl]?chown|^set(re|res)?uid/],
  ['fowner', /^f?chmod/],
  ['kill', /^kill$/],
  ['net_bind_service', /^bind$/],
  ['setgid', /^set((re|res|fs)?gid|groups)/],
  ['setuid', /^set(re|res|fs)?uid/],
  ['sys_chroot', /^chroot$/],
];

/** A profile of the files, sockets and capabilities that the trace shows, by their real paths in the image. */
export function formatAppArmor(plan: Plan, trace: Trace, name: string): string {
  const calls = [...(trace.syscalls ?? [])];
  const capabilities = CAPABILITIES.filter(([, pattern]) => calls.some((call) => pattern.test(call)));
  const files = [...fileModes(plan, trace)].sort(([a], [b]) => compareNames(a, b));
  const sections = [
    ['signal (receive),', `signal (send) peer=${name},`],
    capabilities.map(([capability]) => `capability ${capability},`),
    [...trace.sockets].sort().map((socket) => `network ${socket},`),
    files.map(([pattern, modes]) => `"${pattern}" ${[...modes].sort().join('').replace('x', 'ix')},`),
  ];
  const body = sections.filter((rules) => rules.length > 0).map((rules) => rules.map((rule) => `  ${rule}\n`).join(''));
  return `profile ${name} flags=(attach_disconnected,mediate_deleted) {\n${body.join('\n')}}\n`;
}

/** A profile's name, made from a program's or a file's. */
export function profileNameFor(path: string): string {
  return `elfbundle-${nameOf(path).replace(/[^\w.-]+/g, '_')}`;
}

function fileModes(plan: Plan, { files }: Trace): Map<string, Set<string>> {
  const image = imageOf(plan);
  const rules = new Map<string, Set<string>>();
  const allow = (pattern: string, modes: string) =>
    rules.set(pattern, new Set([...(rules.get(pattern) ?? []), ...modes]));
  const realPathOf = (spelled: string) =>
    (isInPseudoFolder(spelled) ? undefined : realPathToBe(image, spelled)) ?? imagePath(spelled);
  const created = new Set([...files].filter(([, uses]) => uses.has('create')).map(([spelled]) => realPathOf(spelled)));

  for (const [spelled, uses] of files) {
    const modes = [...uses].map((use) => MODES[use] ?? '').join('');
    if (modes) allow(patternFor(image, realPathOf(spelled), uses, created), modes);
  }
  // The kernel opens loaders and interpreters unseen, and the image's loader may find a library under another path.
  for (const { path, role } of plan.objects.values()) {
    const file = resolve(image, path);
    if (file) allow(escaped(file.path), role === 'program' ? 'mrx' : 'mr');
  }
  for (const { path } of plan.programs) allow(escaped(realPathOf(path)), 'mrx');
  // These are ours or the engine's, so the builder's run need not have read them.
  for (const path of ['/etc/ld.so.cache', '/etc/nsswitch.conf', '/etc/passwd', '/etc/group']) {
    if (resolve(image, path)) allow(path, 'r');
  }
  return rules;
}

function patternFor(image: Root, path: ImagePath, uses: ReadonlySet<Use>, created: ReadonlySet<ImagePath>): string {
  const temporary = TEMPORARY.find((folder) => path !== folder && isWithin(path, folder));
  const node = resolve(image, path)?.node;
  if (temporary && !node) return `${temporary}/**`;
  // What is renamed into place has a made-up name first, so a folder that is written to is open as a whole.
  if (!node && created.has(path) && !isInPseudoFolder(path) && parentOf(path) !== '/')
    return `${escaped(parentOf(path))}/*{,/}`;
  const pattern = escaped(path)
    .replace(/^\/proc\/thread-self/, '/proc/self/task/0')
    .replace(/(?<=^\/proc\/[^/]+\/task\/)\d+|(?<=^\/proc\/)(self|\d+)(?=\/|$)/g, '[0-9]*');
  return (uses.has('list') || node?.type === 'directory') && path !== '/' ? `${pattern}/` : pattern;
}

/** Every byte that might mean something to the parser is written in octal. */
function escaped(path: string): string {
  const octal = (run: string) => [...encodeName(run)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return path.replace(/[^\w/.+ -]+/gu, octal);
}
