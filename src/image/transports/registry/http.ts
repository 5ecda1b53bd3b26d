import { once } from 'node:events';
import { type ClientRequest, Agent as HttpAgent, request as httpRequest, type IncomingMessage } from 'node:http';
import { Agent as HttpsAgent, request as httpsRequest } from 'node:https';
import { isIP } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { connect, createSecureContext, type SecureContext } from 'node:tls';
import type { Job } from '../../../core/job.js';
import { VERSION } from '../../../core/version.js';
import type { Chunks } from '../../chunks.js';
import { addressOf, openTunnel, proxyFor, proxyRequest } from './proxy.js';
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
  const agents = { http: new HttpAgent({ keepAlive: true }), https: new HttpsAgent({ keepAlive: true }) };
  const open = new Set<ClientRequest>();
  job.defer(() => {
    for (const each of [...open, agents.http, agents.https]) each.destroy();
  });
  const contexts = new Map<string, SecureContext>();
  const tlsFor = ({ host }: URL) => {
    const secureContext = contexts.get(host) ?? createSecureContext(trustFor(host));
    contexts.set(host, secureContext);
    return { secureContext, rejectUnauthorized: !insecure };
  };

  const start = async ({ method, url, headers, body }: Request): Promise<ClientRequest> => {
    const length = body || method === 'POST' ? { 'content-length': String(body?.size ?? 0) } : {};
    const limits = { signal: job.signal, timeout: IDLE_TIMEOUT_MS };
    const common = {
      ...limits,
      method,
      headers: { host: url.host, 'user-agent': `elfbundle/${VERSION}`, ...length, ...headers },
    };
    const proxy = proxyFor(url);
    if (!proxy && url.protocol === 'http:') return httpRequest(url, { ...common, agent: agents.http });
    if (!proxy) return httpsRequest(url, { ...common, ...tlsFor(url), agent: agents.https });

    const proxyTls = proxy.protocol === 'https:' ? tlsFor(proxy) : {};
    if (url.protocol === 'http:') {
      const via = proxyRequest(proxy);
      const headers = { ...common.headers, ...via.headers };
      return via.send({ ...common, ...via.options, ...proxyTls, path: url.href, headers, agent: false });
    }
    const socket = await openTunnel(proxy, url, { ...limits, ...proxyTls });
    const host = addressOf(url);
    const secured = connect({ ...tlsFor(url), socket, host, servername: isIP(host) ? undefined : host });
    return httpsRequest(url, { ...common, createConnection: () => secured.setTimeout(IDLE_TIMEOUT_MS) });
  };

  return async (request) => {
    const outgoing = await start(request);
    open.add(outgoing.on('close', () => open.delete(outgoing)));
    const body = await exchange(outgoing, request);
    job.debug(`${request.method} ${showUrl(request.url)}: ${body.statusCode}`);
    return { url: request.url, status: body.statusCode ?? 0, headers: body.headers, body };
  };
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
