import { Failure } from './error.js';
import { type Request, type Response, type Send, showUrl } from './http.js';

const MAX_REDIRECTS = 10;

/**
 * A sender that follows redirects. Credentials stay with the origin that they were meant for, and plain HTTP is used
 * only where `allowsPlain` says so.
 */
export function followingRedirects(send: Send, allowsPlain: (url: URL) => boolean): Send {
  return async (first) => {
    let request = first;
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { url } = request;
      if (url.protocol !== 'https:' && !(url.protocol === 'http:' && allowsPlain(url))) {
        throw new Failure(`it sends us to ${showUrl(url)}, which is not HTTPS`, { hint: 'allow that with --insecure' });
      }
      const response = await send(request);
      if (![301, 302, 303, 307, 308].includes(response.status)) return response;
      response.body.resume();
      request = redirected(request, locationOf(response));
    }
    throw new Failure(`it redirects more than ${MAX_REDIRECTS} times`);
  };
}

export function locationOf({ url, status, headers: { location } }: Response): URL {
  if (location && URL.canParse(location, url.href)) return new URL(location, url);
  throw new Failure(`${url.host} answered ${status} with no usable Location`);
}

function redirected(request: Request, url: URL): Request {
  if (url.origin === request.url.origin) return { ...request, url };
  // The one POST with a body is the form that holds a refresh token.
  if (request.method === 'POST' && request.body) throw new Failure(`its token service redirects to ${url.host}`);
  const { authorization: _, ...headers } = request.headers ?? {};
  return { ...request, url, headers };
}
