import type { Job } from '../../../core/job.js';
import type { ImageName } from '../../name.js';
import { authorize, type Challenge, parseChallenge } from './auth.js';
import { basicAuthorization, type Credentials, findCredentials } from './credentials.js';
import { explain, Failure, redact, refusal, warningsIn } from './error.js';
import { newSender, type Request, type Response } from './http.js';
import { ping } from './ping.js';
import { isLoopback } from './proxy.js';
import { followingRedirects } from './redirect.js';
import { withRetries } from './retry.js';

export interface RegistryAccess {
  readonly insecure?: boolean;
  /** Used instead of what the machine's files hold. */
  readonly credentials?: Credentials;
}

/** One repository of a registry, logged in to as far as it demands. */
export interface Repository {
  readonly name: ImageName;
  /** `path` is relative to the repository: `manifests/latest`. */
  url(path: string): URL;
  /** Throws unless the status is one of `expected`. Only for use inside `attempt`. */
  request(request: Request, expected: readonly number[]): Promise<Response>;
  /** Runs `work`, again if need be, and words its failure as "cannot `action`: cause". */
  attempt<T>(action: string, work: () => Promise<T>): Promise<T>;
}

/** `scopes` are what a token must allow, such as `repository:team/app:pull`. */
export async function openRepository(
  job: Job,
  name: ImageName,
  scopes: readonly string[],
  { insecure = false, credentials: given }: RegistryAccess,
): Promise<Repository> {
  const isLocal = isLoopback(new URL(`https://${name.host}`));
  const send = followingRedirects(newSender(job, insecure), (url) => insecure || (isLocal && isLoopback(url)));
  const secrets = new Set<string>();
  let credentials: Credentials | undefined;

  const attempt: Repository['attempt'] = (action, work) =>
    withRetries(job, action, work).catch((error) => {
      const hint = credentials
        ? `check the name, and that the login from ${credentials.source} is right and has access`
        : `check the name, or log in first: docker login ${name.host}`;
      throw error instanceof Failure ? explain(action, error, secrets, hint) : error;
    });

  let lookUp: Promise<Credentials | undefined> | undefined;
  let authorization: string | undefined;
  const logIn = async (challenge: Challenge) => {
    lookUp ??= Promise.resolve(given ?? findCredentials(job, name));
    credentials = await lookUp;
    const { login, identityToken } = credentials ?? {};
    for (const secret of [login && basicAuthorization(login).slice(6), login?.password, identityToken]) {
      if (secret) secrets.add(secret);
    }
    authorization = await authorize(send, challenge, credentials, scopes);
    if (authorization) secrets.add(authorization.slice(authorization.indexOf(' ') + 1));
  };

  const origin = await attempt(`reach ${name.host}`, () => ping(send, name.host, insecure));
  const sendLoggedIn = (request: Request) => {
    if (!authorization || request.url.origin !== origin) return send(request);
    return send({ ...request, headers: { ...request.headers, authorization } });
  };
  const request: Repository['request'] = async (wanted, expected) => {
    let response = await sendLoggedIn(wanted);
    // A token can run out at any time. Only the registry itself may tell us where to take the password.
    const isOurs = response.status === 401 && response.url.origin === origin;
    const challenge = isOurs && parseChallenge(response.headers['www-authenticate']);
    if (challenge) {
      response.body.destroy();
      await logIn(challenge);
      response = await sendLoggedIn(wanted);
    }
    for (const warning of warningsIn(response)) job.warn(`${name.host} says: ${redact(warning, secrets)}`);
    if (!expected.includes(response.status)) throw await refusal(response);
    if (wanted.method !== 'GET') response.body.resume();
    return response;
  };

  return { name, attempt, request, url: (path) => new URL(`/v2/${name.repository}/${path}`, origin) };
}
