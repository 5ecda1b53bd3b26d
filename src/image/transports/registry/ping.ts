import { DOCKER_HUB } from '../../name.js';
import { isNotTls, refusal } from './error.js';
import type { Send } from './http.js';
import { isLoopback } from './proxy.js';

export const PING_PATH = '/v2/';

/** Knocks at the registry's front door, and returns the origin that answered. HTTPS is always tried first. */
export async function ping(send: Send, host: string, insecure: boolean): Promise<string> {
  const address = serverOf(host);
  const knock = async (scheme: string) => {
    const url = new URL(PING_PATH, `${scheme}://${address}`);
    return { origin: url.origin, response: await send({ method: 'GET', url }) };
  };
  const { origin, response } = await knock('https').catch((error) => {
    const isUntrusted = error instanceof Error && /certificate/.test(error.message);
    if (!insecure && (isUntrusted || !isLoopback(new URL(`https://${address}`)))) throw error;
    return knock('http').catch((plainError) => Promise.reject(isNotTls(error) ? plainError : error));
  });
  if (response.status === 429 || response.status >= 500) throw await refusal(response);
  response.body.resume();
  return origin;
}

/** Whether `url` is at the registry that images name `host`. */
export function isRegistryOf(host: string, url: URL): boolean {
  return url.host === new URL(`${url.protocol}//${serverOf(host)}`).host;
}

function serverOf(host: string): string {
  return host === DOCKER_HUB ? `registry-1.${DOCKER_HUB}` : host;
}
