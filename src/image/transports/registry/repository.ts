import type { Job } from '../../../core/job.js';
import type { Mirror } from '../../mirror.js';
import type { ImageName } from '../../name.js';
import type { Credentials } from './credentials.js';
import { explain, Failure, redact, refusal, warningsIn } from './error.js';
import { newSender, type Request, type Response } from './http.js';
import { newLogins } from './login.js';
import { ping } from './ping.js';
import { isLoopback } from './proxy.js';
import { followingRedirects } from './redirect.js';
import { withRetries } from './retry.js';

export interface RegistryAccess {
  readonly insecure?: boolean;
  /** Used instead of what the machine's files hold. */
  readonly credentials?: Credentials;
  readonly mirrors?: readonly Mirror[];
  /** Where pulled blobs are kept for later runs. */
  readonly cacheDir?: string;
  /** How often a request is tried, if not the usual number of times. */
  readonly attempts?: number;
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
  { insecure = false, credentials, attempts }: RegistryAccess,
): Promise<Repository> {
  const isLocal = isLoopback(new URL(`https://${name.host}`));
  const allowsPlain = (url: URL) => insecure || (isLocal && isLoopback(url));
  const sendOne = newSender(job, insecure);
  const logins = newLogins(job, sendOne, followingRedirects(sendOne, allowsPlain), { name, scopes, credentials });
  const send = followingRedirects(logins.send, allowsPlain);
  const { secrets } = logins;

  const attempt: Repository['attempt'] = (action, work) =>
    withRetries(job, action, work, attempts).catch((error) => {
      throw error instanceof Failure ? explain(action, error, secrets, logins.hint) : error;
    });

  const origin = await attempt(`reach ${name.host}`, () => ping(send, name.host, insecure));
  const request: Repository['request'] = async (wanted, expected) => {
    const response = await send(wanted);
    for (const warning of warningsIn(response)) job.warn(`${name.host} says: ${redact(warning, secrets)}`);
    if (!expected.includes(response.status)) throw await refusal(response);
    if (wanted.method !== 'GET') response.body.resume();
    return response;
  };

  return { name, attempt, request, url: (path) => new URL(`/v2/${name.repository}/${path}`, origin) };
}
