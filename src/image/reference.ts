import { BundleError } from '../core/error.js';
import { nearest } from '../core/wording.js';
import { expandHome } from '../root/paths.js';
import { type ImageName, parseImageName } from './name.js';

/** A place where an image is, or is to be: the grammar of containers-transports(5), plus folders and `tar:`. */
export type Reference = FolderReference | LayerReference | LocalReference | NamedReference;

export interface FolderReference {
  readonly transport: 'folder';
  readonly spelled: string;
  readonly path: string;
}

export interface LayerReference {
  readonly transport: 'tar';
  readonly spelled: string;
  readonly path: string;
}

export interface LocalReference {
  readonly transport: 'oci' | 'oci-archive' | 'docker-archive';
  readonly spelled: string;
  readonly path: string;
  /** All that follows the path: `1.0`, or a whole name such as `app:1.0`. */
  readonly tag?: string;
}

export interface NamedReference {
  readonly transport: 'docker' | 'docker-daemon';
  readonly spelled: string;
  readonly name: ImageName;
  /** The same text, if it could also be the ID of an image in an engine, or the start of one. */
  readonly id?: string;
}

const TRANSPORTS = ['tar', 'oci', 'oci-archive', 'docker-archive', 'docker', 'docker-daemon'];
const UNSUPPORTED = ['containers-storage', 'dir', 'ostree', 'sif', 'tarball'];
const FORMS =
  'write PATH, tar:FILE, oci:DIR[:TAG], oci-archive:FILE[:TAG], docker-archive:FILE[:NAME:TAG], ' +
  'docker://HOST/NAME[:TAG] or docker-daemon:NAME:TAG; a folder with such a name is ./NAME';

/** What the image spec allows in `org.opencontainers.image.ref.name`, and what registries allow in a tag. */
const LAYOUT_TAG = /^\w[\w.:@/+-]{0,511}$/;
const IMAGE_ID = /^(sha256:)?[0-9a-f]{4,64}$/;

export function parseReference(spelled: string): Reference {
  const [, transport = '', rest = ''] = /^([a-z][a-z_-]*):(.*)$/s.exec(spelled) ?? [];
  const refuse = (problem: string, hint = FORMS) =>
    new BundleError('USAGE', `cannot use "${spelled.replace(/\/\/.*:.*@(?!sha)/s, '//')}": ${problem}`, { hint });

  switch (transport) {
    case 'docker':
      if (!rest.startsWith('//')) throw refuse('a registry is written docker://HOST/NAME');
      return { transport, spelled, name: parseImageName(rest.slice(2)) };
    case 'docker-daemon':
      return { transport, spelled, name: parseImageName(rest), id: IMAGE_ID.exec(rest)?.[0] };
    case 'tar':
      if (!rest) throw refuse('it names no file');
      return { transport, spelled, path: expandHome(rest) };
    case 'oci':
    case 'oci-archive':
    case 'docker-archive': {
      const [, path, tag] = /^([^:]+)(?::(.+)?)?$/s.exec(rest) ?? [];
      if (!path) throw refuse('it names no path');
      if (tag !== undefined && !LAYOUT_TAG.test(tag)) throw refuse(`"${tag}" is not a valid tag`);
      if (tag !== undefined && transport === 'docker-archive') parseImageName(tag);
      return { transport, spelled, path: expandHome(path), tag };
    }
  }
  if (!spelled) throw refuse('it is empty');
  // Short words are all close to "tar" and "oci", and are more likely a folder's name.
  const meant = transport.length > 4 ? nearest(transport, TRANSPORTS) : undefined;
  if (meant) throw refuse(`there is no transport ${transport}; did you mean ${meant}?`);
  if (UNSUPPORTED.includes(transport) || rest.startsWith('//')) throw refuse(`${transport}: is not supported`);
  return { transport: 'folder', spelled, path: spelled };
}

/** Whether what is written there goes to standard output, which can then carry nothing else. */
export function isStandardOutput(reference: Reference): boolean {
  const isFile = 'path' in reference && reference.transport !== 'folder' && reference.transport !== 'oci';
  return isFile && ['-', '/dev/stdout'].includes(reference.path);
}

/** Whether something can be attached to an image there. */
export function takesReferrers({ transport }: Reference): boolean {
  return transport === 'docker' || transport === 'oci' || transport === 'oci-archive';
}
