import { once, setMaxListeners } from 'node:events';
import { Agent, type ClientRequest, request as httpRequest, type IncomingMessage } from 'node:http';
import { isIP, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import type { Job } from '../../../core/job.js';
import { VERSION } from '../../../core/version.js';
import type { Chunks } from '../../chunks.js';
import { addressOf, dial } from './dial.js';
import { openTunnel, proxyFor, proxyHeaders } from './proxy.js';
import { trustFor } from './trust.js';

export interface Request {
  readonly method: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'DELETE';
  readonly url: URL;
  readonly headers?: Readonly<Record<string, string>>;
  /** Read anew each time the request is sent. */
  readonly body?: { readonly size: number; read(): Chunks };
}

export interface Response {
  readonly url: URL;
  readonly status: number;
  readonly headers: IncomingMessage['headers'];
  readonly body: IncomingMessage;
}

/** Sends one request. It knows nothing of logins, redirects or retries. */
export type Send = (request: Request) => Promise<Response>;

const IDLE_TIMEOUT_MS = 60_000;

/** Its connections are kept for reuse, and closed when the job ends. */
export function newSender(job: Job, insecure: boolean): Send {
  const ended = new AbortController();
  job.defer(() => ended.abort());
  const signal = job.signal ? AbortSignal.any([job.signal, ended.signal]) : ended.signal;
  setMaxListeners(0, signal);

  const contexts = new Map<string, SecureContext>();
  const secure = (socket: Socket, url: URL) => {
    if (url.protocol !== 'https:') return socket;
    const secureContext = contexts.get(url.host) ?? createSecureContext(trustFor(url.host));
    contexts.set(url.host, secureContext);
    const host = addressOf(url);
    const servername = isIP(host) ? undefined : host;
    return connect({ socket, host, servername, secureContext, rejectUnauthorized: !insecure });
  };
  const open = async (url: URL, proxy: URL | undefined) => {
    const socket = secure(await dial(proxy ?? url, signal), proxy ?? url);
    if (!proxy || url.protocol === 'http:') return socket;
    return secure(await openTunnel(socket, proxy, url, IDLE_TIMEOUT_MS), url);
  };

  const agents = new Map<string, Agent>();
  return async (request) => {
    const { method, url, headers, body } = request;
    const proxy = proxyFor(url);
    const agent = agents.get(url.origin) ?? newAgent(() => open(url, proxy));
    agents.set(url.origin, agent);
    // Plain HTTP needs no tunnel: the proxy takes the whole URL, and passes the request on.
    const relay = url.protocol === 'http:' ? proxy : undefined;
    const outgoing = httpRequest({
      agent,
      method,
      path: (relay ? url.origin : '') + url.pathname + url.search,
      timeout: IDLE_TIMEOUT_MS,
      headers: {
        host: url.host,
        'user-agent': `elfbundle/${VERSION}`,
        ...((body || method === 'POST') && { 'content-length': String(body?.size ?? 0) }),
        ...headers,
        ...(relay && proxyHeaders(relay)),
      },
    });
    const answer = await exchange(outgoing, request);
    job.debug(`${method} ${showUrl(url)}: ${answer.statusCode}`);
    return { url, status: answer.statusCode ?? 0, headers: answer.headers, body: answer };
  };
}

/** A pool of connections to one origin. */
function newAgent(open: () => Promise<Socket>): Agent {
  return Object.assign(new Agent({ keepAlive: true }), {
    createConnection(_: unknown, done: (error: Error | null, socket?: Duplex) => void) {
      open().then((socket) => done(null, socket), done);
    },
  });
}

/** Signed URLs and upload sessions carry their secrets in the query. */
export function showUrl(url: URL): string {
  return url.origin + url.pathname;
}

async function exchange(outgoing: ClientRequest, { body }: Request): Promise<IncomingMessage> {
  outgoing.on('timeout', () => outgoing.destroy(new Error(`no answer for ${IDLE_TIMEOUT_MS / 1000} s`)));
  // Errors that come after the response reach whoever reads its body.
  outgoing.on('error', () => {});
  const answered = once(outgoing, 'response') as Promise<[IncomingMessage]>;
  // A server may answer, with a refusal, before it has taken the whole body.
  const [response] = await Promise.race([answered, pipeline(body?.read() ?? [], outgoing).then(() => answered)]);
  return response;
}
