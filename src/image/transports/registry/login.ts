import type { Job } from '../../../core/job.js';
import { canonicalHost, type ImageName } from '../../name.js';
import { authorize, type Challenge, parseChallenge } from './auth.js';
import { basicAuthorization, type Credentials, findCredentials } from './credentials.js';
import type { Request, Response, Send } from './http.js';
import { isRegistryOf, PING_PATH } from './ping.js';

/** What we know of one origin. Nothing in it is ever sent to another, except to the token service that it names. */
interface Session {
  readonly host: string;
  /** What it asked for at `/v2/`. */
  challenge?: Challenge;
  lookUp?: Promise<Credentials | undefined>;
  credentials?: Credentials;
  authorization?: string;
}

interface Terms {
  readonly name: ImageName;
  /** What a token must allow, such as `repository:team/app:pull`. */
  readonly scopes: readonly string[];
  /** For the registry of `name`, instead of what the machine's files hold. */
  readonly credentials: Credentials | undefined;
}

/** Some registries ask for a login only at `/v2/`, and give one of these to strangers everywhere else. */
const REFUSALS = [401, 403, 404];

/**
 * A sender that logs in wherever it is asked to, at each origin with that origin's own login. It goes below the one that
 * follows redirects. `askForToken` reaches the token services.
 */
export function newLogins(job: Job, send: Send, askForToken: Send, { name, scopes, credentials: given }: Terms) {
  const sessions = new Map<string, Session>();
  const secrets = new Set<string>();
  let lastToAsk: Session | undefined;

  const sessionAt = (url: URL) => {
    const host = isRegistryOf(name.host, url) ? name.host : canonicalHost(url.host);
    const session = sessions.get(url.origin) ?? { host };
    sessions.set(url.origin, session);
    return session;
  };

  const logIn = async (session: Session, challenge: Challenge) => {
    const { host } = session;
    lastToAsk = session;
    session.lookUp ??= given && host === name.host ? Promise.resolve(given) : findCredentials(job, { ...name, host });
    session.credentials = await session.lookUp;
    const { login, identityToken } = session.credentials ?? {};
    for (const secret of [login && basicAuthorization(login).slice(6), login?.password, identityToken]) {
      if (secret) secrets.add(secret);
    }
    session.authorization = await authorize(askForToken, challenge, session.credentials, scopes);
    if (session.authorization) secrets.add(session.authorization.replace(/^\w+ /, ''));
  };

  const sendLoggedIn: Send = async (request) => {
    const session = sessionAt(request.url);
    if (session.host !== name.host && writesElsewhere(request, name)) return send(request);
    const { authorization } = session;
    const response = await send(authorized(request, authorization));
    if (request.url.pathname === PING_PATH) {
      session.challenge = challengeIn(response);
      return response;
    }
    // A token can run out at any time.
    const isStranger = !authorization && REFUSALS.includes(response.status);
    const challenge = challengeIn(response) ?? (isStranger ? session.challenge : undefined);
    if (!challenge) return response;
    await logIn(session, challenge);
    if (!session.authorization) return response;
    response.body.destroy();
    return send(authorized(request, session.authorization));
  };

  /** What to try after a refusal, or, with `isMissing`, after a 404. */
  const hint = (isMissing: boolean): string | undefined => {
    const { host = name.host, credentials } = lastToAsk ?? {};
    if (isMissing && (credentials || !lastToAsk)) return undefined;
    return credentials
      ? `check the name, and that the login from ${credentials.source} is right and has access`
      : `check the name, or log in first: docker login ${host}`;
  };

  return { send: sendLoggedIn, hint, secrets };
}

/** A registry must not be able to aim a push, with the user's login for another host, at a repository of its choice. */
function writesElsewhere({ method, url }: Request, { repository }: ImageName): boolean {
  const [, target] = /^\/v2\/(.+)\/(?:manifests\/[^/]+|blobs\/uploads\/[^/]*)$/.exec(url.pathname) ?? [];
  return method !== 'GET' && method !== 'HEAD' && target !== repository;
}

function challengeIn({ status, headers }: Response): Challenge | undefined {
  return status === 401 ? parseChallenge(headers['www-authenticate']) : undefined;
}

function authorized(request: Request, authorization: string | undefined): Request {
  return authorization ? { ...request, headers: { ...request.headers, authorization } } : request;
}
