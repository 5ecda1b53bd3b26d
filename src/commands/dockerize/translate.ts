import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { hasElfMagic } from '../../elf/headers.js';
import { findHelper, runHelper } from '../../host/helpers.js';
import { findAccount, parseAccounts, readAccounts } from '../../root/accounts.js';
import { hostRoot } from '../../root/host-root.js';
import { hostPath } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolve, resolveFile } from '../../root/resolve.js';
import type { BundleOptions } from '../bundle/bundle.js';
import type { DockerizeFlags } from './options.js';

const FILE_TOOLS = ['ls', 'mkdir', 'chmod', 'chown', 'rm', 'cat', 'grep', 'sed'];
const UPX_ARGUMENTS = { normal: [], best: ['--best'], ultra: ['--ultra-brute'] };

/** What a dockerize command line asks to have in the image, in our own options. */
export async function translate(job: Job, paths: readonly string[], flags: DockerizeFlags) {
  const {
    tag,
    cmd,
    label,
    nssModules,
    allowSensitive,
    allowSensitivePath,
    compress,
    compressLibs,
    addFile = [],
  } = flags;
  const data = paths.filter(isData);
  return {
    ...{ tag, cmd, label, nssModules, allowSensitive, allowSensitivePath, compress, compressLibs },
    inputs: paths.filter((path) => !data.includes(path)),
    entrypoint: flags.entrypoint ?? (paths.length === 1 ? undefined : ''),
    add: [...data.map((path) => [path, hostPath(path)] as const), ...addFile],
    addLinks: flags.symlinks ?? 'copy-unsafe',
    include: flags.filetools ? FILE_TOOLS.map(findFileTool) : [],
    upxArg: compress || compressLibs ? UPX_ARGUMENTS[flags.compressLevel ?? 'best'] : undefined,
    // dockerize's images always have passwd, group and nsswitch.conf.
    with: ['nss'],
    ...(await accountsOf(job, flags)),
  } satisfies Omit<BundleOptions, 'output'>;
}

/** dockerize takes any file or folder as an argument, where we take only programs. */
function isData(path: string): boolean {
  const node = resolve(hostRoot(), hostPath(path))?.node;
  if (node?.type !== 'file') return node?.type === 'directory' && (path.includes('/') || !findHelper(path));
  const head = readHead(node, 4);
  return !hasElfMagic(head) && head.toString('latin1', 0, 2) !== '#!';
}

function findFileTool(name: string): string {
  const found = [`/bin/${name}`, `/usr/bin/${name}`].find((path) => resolveFile(hostRoot(), path));
  if (found) return found;
  throw new BundleError('NOT_FOUND', `cannot use --filetools: this machine has no /bin/${name}`);
}

/** A user of this machine brings their primary group. */
async function accountsOf(job: Job, { user = [], group = [], noHostLookup }: DockerizeFlags) {
  const lineFor = async (database: 'passwd' | 'group', given: string) => {
    if (given.includes(':')) return given;
    const found = noHostLookup ? undefined : await lookUp(job, database, given);
    if (found) return found;
    const [kind, example] = database === 'passwd' ? ['user', 'x:1000:1000::/:/sbin/nologin'] : ['group', 'x:1000:'];
    const cause = noHostLookup ? '--no-host-lookup forbids names' : 'this machine has none of that name';
    throw new BundleError(noHostLookup ? 'USAGE' : 'NOT_FOUND', `cannot add the ${kind} ${given}: ${cause}`, {
      hint: `give the whole line: --${kind} ${given}:${example}`,
    });
  };
  const [addUser, addGroup]: [string[], string[]] = [[], []];
  for (const given of user) {
    const line = await lineFor('passwd', given);
    const primary = line !== given && (await lookUp(job, 'group', line.split(':')[3] ?? ''));
    addUser.push(line);
    if (primary) addGroup.push(primary);
  }
  for (const given of group) addGroup.push(await lineFor('group', given));
  return { addUser, addGroup };
}

/** The line for a name or a number, without its password. getent also knows accounts from LDAP and the like. */
async function lookUp(job: Job, database: string, key: string): Promise<string | undefined> {
  const getent = findHelper('getent');
  const fields =
    findAccount(readAccounts(hostRoot(), `/etc/${database}`), key) ??
    (getent && findAccount(parseAccounts((await runHelper(job, getent, ['--', database, key])).stdout), key));
  return fields?.with(1, 'x').join(':');
}
