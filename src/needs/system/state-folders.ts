import type { ServiceFolder } from '../../packages/service/provisions.js';
import { findAccount, GROUP, PASSWD, readAccounts } from '../../root/accounts.js';
import { childOf, imagePath, parentOf } from '../../root/paths.js';
import { isInPseudoFolder } from '../../root/pseudo.js';
import { realPathToBe, resolve, resolveFolder } from '../../root/resolve.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf } from '../evidence/files.js';
import { firstImport } from '../evidence/objects.js';
import { pathsIn } from '../evidence/strings.js';
import type { Context, ImageRule, Need, Rule } from '../rule.js';

// A server will not start if it cannot write its pid file, its socket or its log. The folders come empty.

const STATE = /^\/(run|var|srv)(\/|$)/;
/** These are the system's. A program that sees /run/systemd even takes it that systemd is running. */
const NOT_THE_PROGRAMS = /^(\/var)?\/run\/(systemd|user|secrets|udev)|^\/var\/(backups|lib\/(dpkg|rpm|systemd|ucf))/;
/** What a service manager or the program's own start would have made is gone from /run in a source at rest. */
const RUNTIME_FILE = /^(\/var)?\/run\/[\w@-]+\/[\w.-]+\.(pid|sock|socket|ctl)$/;

export const stateFolders: Rule = {
  id: 'system/state-folders',
  switch: 'data',
  about: ['program'],
  *find({ object }, context) {
    if (!firstImport(object, ['listen'])) return;
    for (const path of pathsIn(object, ['/run/', '/var/'])) yield* nearestFolder(context, path, 'named in it');
  },
};

/** A log that the source sends to /dev/stdout goes there in the image too. */
export const logLinks: ImageRule = {
  id: 'system/log-links',
  switch: 'data',
  *find(_, { source, tree }) {
    const logs = resolveFolder(tree, '/var/log');
    const folders = logs ? [...walk(tree, logs)].filter(({ node }) => node.type === 'directory' && node.origin) : [];
    const files = folders
      .flatMap(({ path }) => source.list(path).map((name) => childOf(path, name)))
      .filter((path) => {
        const node = source.lookup(path);
        return node?.type === 'symlink' && isInPseudoFolder(node.target);
      });
    yield { files, confidence: 'likely', evidence: 'a log that goes to a stream' };
  },
};

/** A folder as the source has it, or else as it is declared. */
export function* stateFolder(context: Context, folder: ServiceFolder, evidence: string): Generator<Need> {
  const { source, tree } = context;
  const spelled = imagePath(folder.path);
  const path = realPathToBe(source, spelled);
  if (!path || !STATE.test(path) || NOT_THE_PROGRAMS.test(path) || context.isExcluded(path)) return;
  // It is reached by its links, such as /var/run.
  yield* nearestFolder(context, spelled, evidence);
  if (resolve(source, path) || tree.lookup(path)) return;

  const user = folder.user === undefined ? undefined : findAccount(readAccounts(source, PASSWD), folder.user);
  const group = folder.group === undefined ? undefined : findAccount(readAccounts(source, GROUP), folder.group);
  const metadata = {
    mode: folder.mode ?? 0o755,
    uid: Number(user?.[2] ?? 0),
    gid: Number(group?.[2] ?? user?.[3] ?? 0),
  };
  yield { folder: path, metadata, confidence: 'likely', evidence };
}

/** The folder in which a program will make this file. */
export function folderFor(context: Context, path: string, evidence: string, user: string | undefined): Iterable<Need> {
  return RUNTIME_FILE.test(path)
    ? stateFolder(context, { path: parentOf(imagePath(path)), user }, evidence)
    : nearestFolder(context, path, evidence);
}

function* nearestFolder({ source }: Context, spelled: string, evidence: string): Generator<Need> {
  const path = imagePath(spelled);
  const folder = [path, ...ancestorsOf(path)].find((each) => resolveFolder(source, each));
  if (folder && folder !== '/' && !NOT_THE_PROGRAMS.test(folder))
    yield { files: [folder], confidence: 'likely', evidence };
}
