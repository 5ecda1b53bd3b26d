import { BundleError } from '../core/error.js';
import { canonicalHost, type ImageName, tryImageName } from './name.js';

/** A registry that is asked for the images of `host` before `host` itself is. */
export interface Mirror {
  readonly host: string;
  /** Its host, and the path below which it keeps them, if it has one. */
  readonly prefix: string;
  /** It was given as `http://`. */
  readonly isPlain: boolean;
}

/** `HOST=MIRROR`. */
export function parseMirror(spelled: string): Mirror {
  const [, host = '', scheme, prefix = ''] =
    /^(?:https?:\/\/)?([^=/]+)\/?=(https?:\/\/)?(.+?)(?:\/v2)?\/*$/.exec(spelled) ?? [];
  const mirror = { host: canonicalHost(host), prefix, isPlain: scheme === 'http://' };
  // Without a dot or a port, a word is read as a namespace of Docker Hub.
  const beginsWithHost = (text: string) =>
    tryImageName(`${text}/app`)?.host === canonicalHost(text.replace(/\/.*/, ''));
  if (beginsWithHost(host) && beginsWithHost(prefix)) return mirror;
  const shown = spelled.replace(/[^=/]*@/g, '');
  const problem = shown === spelled ? 'it is not HOST=MIRROR' : 'a login does not belong in it';
  throw new BundleError('USAGE', `cannot use --registry-mirror ${shown}: ${problem}`, {
    hint: 'write it like docker.io=mirror.example.com or docker.io=example.com:5000/hub',
  });
}

/** The image's name at the mirror, if the mirror is for its host. */
export function nameAt({ host, prefix }: Mirror, name: ImageName): ImageName | undefined {
  const moved = host === name.host ? tryImageName(`${prefix}/${name.repository}`) : undefined;
  return moved && { ...name, host: moved.host, repository: moved.repository };
}
