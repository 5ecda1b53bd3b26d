import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { BundleError } from '../../../core/error.js';
import type { Job } from '../../../core/job.js';
import { nearest } from '../../../core/wording.js';
import { findHelper, runHelper } from '../../../host/helpers.js';
import { parseJson, readJsonFile } from '../../../host/json.js';
import { mapOf, openObject, optional, parsed, text } from '../../../host/json-shape.js';
import { canonicalHost, DOCKER_HUB, type ImageName } from '../../name.js';

export interface Login {
  readonly username: string;
  readonly password: string;
}

export interface Credentials {
  /** Where they were found, for messages. */
  readonly source: string;
  readonly login?: Login;
  /** An OAuth refresh token, to be traded for access. */
  readonly identityToken?: string;
  /** A bearer token, to be used as it is. */
  readonly registryToken?: string;
}

const entryFields = {
  auth: optional(parsed('USER:PASSWORD in base64', decodeAuth)),
  username: optional(text),
  password: optional(text),
  identitytoken: optional(text),
  registrytoken: optional(text),
};
const fileFields = {
  auths: optional(mapOf(openObject(entryFields))),
  credHelpers: optional(mapOf(text)),
  credsStore: optional(text),
};
const HELPER_TIMEOUT_MS = 60_000;

/** Asks Docker's config.json, the auth.json of podman, buildah and skopeo, and a variable. The first login wins. */
export async function findCredentials(job: Job, name: ImageName): Promise<Credentials | undefined> {
  for await (const [source, file] of configurations(job)) {
    const [key, entry] = closest(file.auths, name);
    warnOfMisspellings(job, source, file, fileFields);
    warnOfMisspellings(job, source, entry ?? {}, entryFields);

    const helper = closest(file.credHelpers, name)[1] ?? file.credsStore;
    const server = name.host === DOCKER_HUB ? 'https://index.docker.io/v1/' : (key ?? name.host);
    const kept = helper && (await askHelper(job, `docker-credential-${helper}`, server, source));
    if (kept) return kept;

    const { auth, username, password = '', identitytoken, registrytoken } = entry ?? {};
    const login = auth || (username ? { username, password } : undefined);
    if (login || identitytoken || registrytoken) {
      return { source, login, identityToken: identitytoken, registryToken: registrytoken };
    }
  }
  return undefined;
}

export function basicAuthorization({ username, password }: Login): string {
  return `Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`;
}

/** Each is read only if those before it have no login. */
async function* configurations(job: Job) {
  const shape = openObject(fileFields);
  for (const path of authFiles().filter(hasContent)) yield [path, await readJsonFile(job, path, shape)] as const;

  // It comes last because pipelines often keep a read-only login in it, and then run `docker login` in order to push.
  const [source, content] = ['$DOCKER_AUTH_CONFIG', process.env.DOCKER_AUTH_CONFIG?.trim()];
  try {
    if (content) yield [source, parseJson(Buffer.from(content), source, shape)] as const;
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    job.warn(`${error.message}; going on without it`);
  }
}

function authFiles(): string[] {
  const { REGISTRY_AUTH_FILE, DOCKER_CONFIG, XDG_RUNTIME_DIR, XDG_CONFIG_HOME } = process.env;
  return [
    ...(REGISTRY_AUTH_FILE ? [REGISTRY_AUTH_FILE] : []),
    `${DOCKER_CONFIG || `${homedir()}/.docker`}/config.json`,
    XDG_RUNTIME_DIR ? `${XDG_RUNTIME_DIR}/containers/auth.json` : `/run/containers/${process.getuid?.()}/auth.json`,
    `${XDG_CONFIG_HOME || `${homedir()}/.config`}/containers/auth.json`,
  ];
}

function hasContent(path: string): boolean {
  try {
    const stats = statSync(path);
    return stats.size > 0 || stats.isFIFO();
  } catch {
    return false;
  }
}

/** A key is a host, a URL as Docker once wrote them, or a host with a namespace. The longest match wins. */
function closest<T>(entries: Record<string, T> = {}, { host, repository }: ImageName): [string, T] | [] {
  const scopeOf = (key: string) =>
    key.replace(/^https?:\/\/([^/]*).*|\/v[12]\/?$|\/$/, '$1').replace(/^[^/]*/, canonicalHost);
  const matches = Object.entries(entries).filter(([key]) => `${host}/${repository}/`.startsWith(`${scopeOf(key)}/`));
  return matches.sort(([a], [b]) => scopeOf(b).length - scopeOf(a).length)[0] ?? [];
}

/** The file is Docker's and has many other keys, so one that only looks like ours cannot be an error. */
function warnOfMisspellings(job: Job, path: string, found: object, known: object): void {
  for (const key of Object.keys(found).filter((each) => !(each in known))) {
    const meant = nearest(key, Object.keys(known));
    if (meant) job.warn(`${path}: the key ${key} is ignored; did you mean ${meant}?`);
  }
}

/** False for the empty string, which Docker leaves where a helper keeps the login. */
function decodeAuth(encoded: string): Login | false | undefined {
  const [, username, password] = /^([^:]*):(.*?)[\0\r\n]*$/s.exec(Buffer.from(encoded, 'base64').toString()) ?? [];
  if (username === undefined || password === undefined) return encoded === '' ? false : undefined;
  return { username, password };
}

async function askHelper(job: Job, helper: string, server: string, namedIn: string): Promise<Credentials | undefined> {
  const program = helper.includes('/') ? undefined : findHelper(helper);
  if (!program) return void job.warn(`${namedIn} names ${helper}, which is not installed; going on without it`);
  const { status, stdout, stderr } = await runHelper(job, program, ['get'], {
    input: server,
    timeout: HELPER_TIMEOUT_MS,
  });
  if (status !== 0 && /credentials not found/i.test(stdout + stderr)) return undefined;
  if (status !== 0) {
    // What it printed may hold the secret, so it is not repeated here.
    throw new BundleError('HELPER_FAILED', `cannot get the login for ${server}: ${helper} failed`, {
      hint: `to see why, run: echo ${server} | ${helper} get`,
    });
  }
  const answer = openObject({ Username: optional(text), Secret: optional(text) });
  const { Username: username = '', Secret: password } = parseJson(
    Buffer.from(stdout),
    `the answer of ${helper}`,
    answer,
  );
  if (!password) return undefined;
  return username === '<token>'
    ? { source: helper, identityToken: password }
    : { source: helper, login: { username, password } };
}
