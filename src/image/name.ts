import { BundleError } from '../core/error.js';

/** An image's name with Docker's defaults filled in: `alpine` is `docker.io/library/alpine:latest`. */
export interface ImageName {
  /** With its port, if it has one. */
  readonly host: string;
  readonly repository: string;
  readonly tag: string;
  /** Takes precedence over the tag. */
  readonly digest?: string;
}

export const DOCKER_HUB = 'docker.io';
export const DEFAULT_TAG = 'latest';

const HOST = /^(?:[a-z0-9](?:[a-z0-9.-]*[a-z0-9])?|\[[0-9a-f:]+\])(?::\d{1,5})?$/;
const COMPONENT = /^[a-z0-9]+(?:(?:\.|__?|-+)[a-z0-9]+)*$/;
const TAG = /^\w[\w.-]{0,127}$/;
const MAX_REPOSITORY_LENGTH = 255;

export function parseImageName(spelled: string): ImageName {
  const name = readName(spelled);
  if (typeof name !== 'string') return name;
  const shown = spelled.replace(/^.*:.*@(?!sha)/s, '');
  throw new BundleError('USAGE', `cannot use "${shown}" as an image name: ${name}`, {
    hint: 'a name is [HOST/]REPOSITORY[:TAG or @DIGEST], such as example.com/team/app:1.0',
  });
}

export function tryImageName(spelled: string): ImageName | undefined {
  const name = readName(spelled);
  return typeof name === 'string' ? undefined : name;
}

export function fullName({ host, repository, tag, digest }: ImageName): string {
  return `${host}/${repository}${digest ? `@${digest}` : `:${tag}`}`;
}

/** As engines show it, without the defaults. */
export function shortName(name: ImageName): string {
  return fullName(name).replace(/^docker\.io\/(library\/(?!.*\/)|(?![^/]*\.[^/]*\/))/, '');
}

export function isSameRepository(a: ImageName, b: ImageName): boolean {
  return a.host === b.host && a.repository === b.repository;
}

/** Docker Hub goes by several names. */
export function canonicalHost(host: string): string {
  return host.toLowerCase().replace(/^(index|registry-1)\.docker\.io$/, DOCKER_HUB);
}

/** Digests become file names and URLs, so nothing else may pass for one. */
export function isDigest(text: string): boolean {
  return /^(sha256:[0-9a-f]{64}|sha512:[0-9a-f]{128})$/.test(text);
}

/** The name, or what is wrong with it. */
function readName(spelled: string): ImageName | string {
  if (/:.*@(?!sha)/s.test(spelled)) return 'a login does not belong in it, and a digest begins with sha256:';
  const [, path = '', tag = DEFAULT_TAG, digest] = /^([^@]*?)(?::([^:/@\]]*))?(?:@(.*))?$/s.exec(spelled) ?? [];
  const components = path.split('/');
  const hasHost = components.length > 1 && /[.:]|^localhost$/.test(components[0] ?? '');
  const host = hasHost ? canonicalHost(components.shift() ?? '') : DOCKER_HUB;
  if (host === DOCKER_HUB && components.length === 1) components.unshift('library');
  const repository = components.join('/');

  if (!HOST.test(host) || !URL.canParse(`https://${host}`)) return `"${host}" is not a valid host`;
  if (repository.length > MAX_REPOSITORY_LENGTH) return `it is longer than ${MAX_REPOSITORY_LENGTH} characters`;
  if (!components.every((component) => COMPONENT.test(component))) {
    return 'each part of the repository takes lower-case letters and digits, with ".", "_" or "-" between them';
  }
  if (!TAG.test(tag)) return 'a tag takes up to 128 letters, digits, "_", "." and "-"';
  if (digest !== undefined && !isDigest(digest)) return 'a digest is sha256: and 64 hexadecimal digits';
  return { host, repository, tag, digest };
}
