import type { IncomingMessage } from 'node:http';
import { describeCause } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import type { Endpoint } from './ports.js';
import type { HttpProbe } from './spec.js';

/** The status of a response and of each redirect that followed, or why there was none. */
export type Reply = { readonly statuses: readonly number[] } | { readonly failure: string };

const MAX_REDIRECTS = 5;
/** A body is read so that the server does all its work, but a stream of events never ends. */
const BODY_MS = 3000;
/** A server of another kind, such as redis, hangs up on HTTP but waits for the rest of a TLS greeting. */
const SECOND_GUESS_SECONDS = 2;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;

/** Sends one probe to one port. A redirect is followed only if it leads to one of the program's `endpoints`. */
export async function sendProbe(
  job: Job,
  probe: HttpProbe,
  endpoint: Endpoint,
  endpoints: readonly Endpoint[],
  seconds: number,
): Promise<Reply> {
  const attempt = async (protocol: HttpProbe['protocol'], patience = seconds): Promise<Reply> => {
    const statuses: number[] = [];
    let next: Target | undefined = { probe: { ...probe, protocol }, endpoint };
    try {
      while (next && statuses.length <= MAX_REDIRECTS) {
        const response = await exchange(job, next, patience);
        statuses.push(response.statusCode ?? 0);
        next = redirectOf(next, response, endpoints);
      }
    } catch (error) {
      job.signal?.throwIfAborted();
      if (statuses.length === 0) return { failure: describeCause(error).trim() };
    }
    return { statuses };
  };

  const plain = await attempt(probe.protocol ?? 'http');
  // A TLS server may answer plain HTTP with 400, as nginx and Go do.
  if (probe.protocol || ('statuses' in plain && plain.statuses[0] !== 400)) return plain;
  const secure = await attempt('https', probe.isTentative ? Math.min(seconds, SECOND_GUESS_SECONDS) : seconds);
  return 'statuses' in secure ? secure : plain;
}

interface Target {
  readonly probe: HttpProbe;
  readonly endpoint: Endpoint;
}

async function exchange(job: Job, { probe, endpoint }: Target, seconds: number): Promise<IncomingMessage> {
  const { request } = await (probe.protocol === 'https' ? import('node:https') : import('node:http'));
  const outgoing = request({
    host: endpoint.host,
    port: endpoint.number,
    method: probe.method,
    path: probe.resource,
    setHost: false,
    agent: false,
    // The server is the user's own program, and its certificate is not for loopback.
    rejectUnauthorized: false,
    // Browsers accept a CGI script's bare line feeds, and we read only the status.
    insecureHTTPParser: true,
    signal: job.signal,
  });
  for (const [name, value] of probe.headers ?? []) outgoing.appendHeader(name, value);
  if (!outgoing.hasHeader('Host')) outgoing.setHeader('Host', `localhost:${endpoint.number}`);
  if (probe.body) outgoing.setHeader('Content-Length', Buffer.byteLength(probe.body));

  const giveUp = () => outgoing.destroy(new Error(`no response within ${seconds} s`));
  let timer = setTimeout(giveUp, seconds * 1000);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('response', resolve).on('upgrade', resolve).on('connect', resolve).on('error', reject);
      outgoing.end(probe.body);
    });
    clearTimeout(timer);
    await new Promise((resolve) => {
      timer = setTimeout(resolve, BODY_MS);
      response.on('close', resolve).on('error', resolve).resume();
    });
    response.socket?.destroy();
    return response;
  } finally {
    clearTimeout(timer);
    outgoing.destroy();
  }
}

function redirectOf(
  { probe, endpoint }: Target,
  { statusCode = 0, headers: { location } }: IncomingMessage,
  endpoints: readonly Endpoint[],
): Target | undefined {
  const from = `${probe.protocol}://localhost:${endpoint.number}${probe.resource}`;
  if (![301, 302, 303, 307, 308].includes(statusCode) || !location || !URL.canParse(location, from)) return undefined;
  const url = new URL(location, from);
  const protocol = (['http', 'https'] as const).find((each) => url.protocol === `${each}:`);
  const port = Number(url.port || (protocol === 'https' ? 443 : 80));
  const next = endpoints.find(({ number }) => number === port);
  if (!protocol || !next || !LOOPBACK.test(url.hostname)) return undefined;
  const request = statusCode < 307 && probe.method !== 'HEAD' ? { method: 'GET', headers: headersOf(probe) } : probe;
  return { probe: { ...request, protocol, resource: url.pathname + url.search }, endpoint: next };
}

/** Those that still apply once the body is dropped. */
function headersOf({ headers }: HttpProbe): HttpProbe['headers'] {
  return headers?.filter(([name]) => !/^content-/i.test(name));
}
