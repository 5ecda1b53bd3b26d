import { createHash } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { describeCause } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import type { Endpoint } from './ports.js';
import type { HttpProbe } from './spec.js';

/** The status of a response and of each redirect that followed, with the last response; or why there was none. */
export type Reply =
  | { readonly statuses: readonly number[]; readonly page: Page }
  | { readonly failure: string; readonly isRefused: boolean };

/** A request, and where it goes. */
export interface Target {
  readonly probe: HttpProbe;
  readonly endpoint: Endpoint;
}

export interface Page {
  readonly target: Target;
  readonly status: number;
  readonly location: string | undefined;
  readonly mediaType: string;
  /** Its start, if it is long. */
  readonly body: Buffer;
  /** Of the whole body. Undefined if that did not end in time. */
  readonly digest: string | undefined;
}

const MAX_REDIRECTS = 5;
/** A body is read so that the server does all its work, but a stream of events never ends. */
const BODY_MS = 3000;
/** How much of a body is searched for links. */
const MAX_BODY = 4_000_000;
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
    let page: Page | undefined;
    let failure: unknown;
    try {
      while (next && statuses.length <= MAX_REDIRECTS) {
        page = await exchange(job, next, patience);
        statuses.push(page.status);
        next = redirectOf(page, endpoints);
      }
    } catch (error) {
      job.signal?.throwIfAborted();
      failure = error;
    }
    if (page) return { statuses, page };
    const isRefused = (failure as NodeJS.ErrnoException).code === 'ECONNREFUSED';
    return { failure: describeCause(failure).trim(), isRefused };
  };

  const plain = await attempt(probe.protocol ?? 'http');
  // A TLS server may answer plain HTTP with 400, as nginx and Go do.
  if (probe.protocol || ('statuses' in plain && plain.statuses[0] !== 400)) return plain;
  const secure = await attempt('https', probe.isTentative ? Math.min(seconds, SECOND_GUESS_SECONDS) : seconds);
  return 'statuses' in secure ? secure : plain;
}

export function urlOf({ probe, endpoint }: Target): string {
  return `${probe.protocol}://localhost:${endpoint.number}${probe.resource}`;
}

/** `request` sent to an address that stands in the response from `from`, if that is one of the program's `endpoints`. */
export function targetAt(
  address: string,
  from: string,
  request: HttpProbe,
  endpoints: readonly Endpoint[],
): Target | undefined {
  if (!URL.canParse(address, from)) return undefined;
  const url = new URL(address, from);
  const protocol = (['http', 'https'] as const).find((each) => url.protocol === `${each}:`);
  const port = Number(url.port || (protocol === 'https' ? 443 : 80));
  const endpoint = endpoints.find(({ number }) => number === port);
  if (!protocol || !endpoint || !LOOPBACK.test(url.hostname)) return undefined;
  return { probe: { ...request, protocol, port, resource: url.pathname + url.search }, endpoint };
}

async function exchange(job: Job, target: Target, seconds: number): Promise<Page> {
  const { probe, endpoint } = target;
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
    // Browsers accept a CGI script's bare line feeds.
    insecureHTTPParser: true,
    signal: job.signal,
  });
  for (const [name, value] of probe.headers ?? []) outgoing.appendHeader(name, value);
  if (!outgoing.hasHeader('Host')) outgoing.setHeader('Host', `localhost:${endpoint.number}`);
  if (probe.body) outgoing.setHeader('Content-Length', Buffer.byteLength(probe.body));

  const giveUp = () => outgoing.destroy(new Error(`no response within ${seconds} s`));
  const timer = setTimeout(giveUp, seconds * 1000);
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      outgoing.on('response', resolve).on('upgrade', resolve).on('connect', resolve).on('error', reject);
      outgoing.end(probe.body);
    });
    clearTimeout(timer);
    const { statusCode: status = 0, headers } = response;
    const mediaType = headers['content-type']?.replace(/;.*/, '').toLowerCase() ?? 'text/html';
    return { target, status, location: headers.location, mediaType, ...(await readBody(response)) };
  } finally {
    clearTimeout(timer);
    outgoing.destroy();
  }
}

async function readBody(response: IncomingMessage): Promise<Pick<Page, 'body' | 'digest'>> {
  const hash = createHash('sha256');
  const chunks: Buffer[] = [];
  let size = 0;
  const onData = (chunk: Buffer) => {
    hash.update(chunk);
    if (size < MAX_BODY) chunks.push(chunk);
    size += chunk.length;
  };
  let timer: NodeJS.Timeout | undefined;
  await new Promise((resolve) => {
    timer = setTimeout(resolve, BODY_MS);
    response.on('close', resolve).on('error', resolve).on('data', onData);
  });
  clearTimeout(timer);
  response.off('data', onData).socket?.destroy();
  return { body: Buffer.concat(chunks), digest: response.readableEnded ? hash.digest('hex') : undefined };
}

function redirectOf({ target, status, location }: Page, endpoints: readonly Endpoint[]): Target | undefined {
  if (![301, 302, 303, 307, 308].includes(status) || !location) return undefined;
  const { probe } = target;
  const request =
    status < 307 && probe.method !== 'HEAD' ? { method: 'GET', resource: '/', headers: headersOf(probe) } : probe;
  return targetAt(location, urlOf(target), request, endpoints);
}

/** Those that still apply once the body is dropped. */
function headersOf({ headers }: HttpProbe): HttpProbe['headers'] {
  return headers?.filter(([name]) => !/^content-/i.test(name));
}
