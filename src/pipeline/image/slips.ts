import type { Job } from '../../core/job.js';
import { findHelper } from '../../host/helpers.js';
import { parseReference, type Reference } from '../../image/reference.js';
import type { ImageOptions } from '../../options/image.js';
import { hostNode } from '../../root/host-root.js';
import { hostPath } from '../../root/paths.js';

// Calls that are valid, and are carried out as typed, but that almost surely mean something else.

const ARCHIVE_NAME = /\.(tar(\.(gz|zst|xz|bz2))?|tgz|oci|zip)$/i;
const REGISTRY_HOST = /^(localhost(:\d+)?|[\w.-]+:\d+|[\w.-]+\.(io|com|org|net|dev|cloud|aws|local|internal))\//;
const TAGGED_NAME = /^[a-z0-9][a-z0-9._/-]*:\w[\w.-]*$/;
/** Commands whose names people also give to folders. */
const FOLDER_NAMES = ['bundle', 'install', 'test', 'dir', 'build', 'dist', 'out', 'app', 'size', 'link'];
const QUOTED = /\\.|'[^']*'|"(?:\\.|[^"\\])*"/gs;
const SHELL_SYNTAX = /&&|\|\|?|;(?=\s|$)|(?<=^|\s)(\d?>>?(&\d)?|<|&(?=\s|$))|\$\(|\$\{\w+\}?|\$[A-Za-z_]\w*|`/;

export function warnOfSlips(job: Job, output: string | undefined, options: ImageOptions): void {
  for (const spelled of [output ?? [], options.to ?? []].flat()) {
    const slip = slipIn(parseReference(spelled));
    if (slip) job.warn(slip);
  }
  for (const key of ['entrypoint', 'cmd', 'healthcheck'] as const) {
    const syntax = shellSyntaxIn(options[key] ?? '');
    if (!syntax) continue;
    const remedy = /\|\|\s*exit 1\s*$/.test(options[key] ?? '')
      ? 'leave out "|| exit 1"'
      : `to have it read, write --${key} '["/bin/sh", "-c", "..."]' and add --with shell`;
    job.warn(`no shell reads --${key}, so the program gets "${syntax}" as it stands; ${remedy}`);
  }
  for (const volume of options.volume ?? []) {
    const [, inside] = /^[^:]*:(\/[^:]*)/.exec(volume) ?? /^([^:]*):(?:ro|rw|z|Z)$/.exec(volume) ?? [];
    if (inside === undefined) continue;
    job.warn(`--volume ${volume} is taken as one path; write --volume ${inside}, and give "docker run -v" the rest`);
  }
}

function slipIn(target: Reference): string | undefined {
  if (!('path' in target)) return undefined;
  const { spelled, transport, path } = target;
  if (transport !== 'folder') {
    if (!/^\/\/[^/]/.test(path)) return undefined;
    return `${spelled} writes to ${path.slice(1)}; for a place in this folder, write ${spelled.replace('://', ':')}`;
  }
  if (path.endsWith('/') || hostNode(hostPath(path))) return undefined;
  const folder = `${spelled} is written as a folder (end it with / if you mean that)`;
  if (ARCHIVE_NAME.test(path))
    return `${folder}; for an image write oci-archive:${path}, and for its files tar:${path}`;
  if (/^[./]/.test(path)) return undefined;
  if (REGISTRY_HOST.test(path)) return `${folder}; to push an image, write docker://${path}`;
  if (TAGGED_NAME.test(path)) return `${folder}; to load an image into Docker, write docker-daemon:${path}`;
  if (path.includes('/') || FOLDER_NAMES.includes(path) || !findHelper(path)) return undefined;
  return `${folder}; to bundle the program ${path} too, name an output after it`;
}

/** What a shell would have acted on. In a JSON array that is only an operator which is a word of its own. */
function shellSyntaxIn(given: string): string | undefined {
  if (/^\s*\[\s*"/.test(given)) return /,\s*"(&&|\|\|?|>>?|2>&1)"/.exec(given)?.[1];
  return SHELL_SYNTAX.exec(given.replace(QUOTED, '_'))?.[0];
}
