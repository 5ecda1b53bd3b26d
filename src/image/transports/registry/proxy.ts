import { request as httpRequest } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { BlockList, isIP, type Socket } from 'node:net';
import { unescape as unescapeText } from 'node:querystring';
import type { SecureContextOptions } from 'node:tls';
import { BundleError } from '../../../core/error.js';
import { basicAuthorization } from './credentials.js';

/** A URL's host as sockets take it: an IPv6 address has no brackets. */
export function addressOf(url: URL): string {
  return url.hostname.replace(/^\[|\]$/g, '');
}

export function isLoopback(url: URL): boolean {
  const address = addressOf(url);
  return address === 'localhost' || address === '::1' || (isIP(address) === 4 && address.startsWith('127.'));
}

/** Reads HTTPS_PROXY, HTTP_PROXY and NO_PROXY as Go does, and so as Docker and skopeo do. */
export function proxyFor(url: URL, env = process.env): URL | undefined {
  const variable = (name: string) => env[name] || env[name.toLowerCase()] || '';
  const name = url.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY';
  const given = variable(name);
  const exceptions = variable('NO_PROXY')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean);
  if (!given || isLoopback(url) || exceptions.some((exception) => isExcepted(url, exception))) return undefined;
  const spelled = given.includes('://') ? given : `http://${given}`;
  if (/^https?:/i.test(spelled) && URL.canParse(spelled)) return new URL(spelled);
  throw new BundleError('REGISTRY', `cannot use the proxy in $${name}: it is not an http:// or https:// URL`);
}

/** The options that send a request to the proxy itself. */
export function proxyRequest(proxy: URL) {
  const [username, password] = [unescapeText(proxy.username), unescapeText(proxy.password)];
  return {
    send: proxy.protocol === 'https:' ? httpsRequest : httpRequest,
    options: { protocol: proxy.protocol, hostname: addressOf(proxy), port: proxy.port },
    headers: username ? { 'proxy-authorization': basicAuthorization({ username, password }) } : {},
  };
}

/** A connection to `url` through the proxy, which sees only the encrypted bytes. */
export function openTunnel(
  proxy: URL,
  url: URL,
  limits: SecureContextOptions & { signal?: AbortSignal; timeout: number },
) {
  const { send, options, headers } = proxyRequest(proxy);
  const path = `${url.hostname}:${url.port || 443}`;
  return new Promise<Socket>((resolve, reject) => {
    const request = send({
      ...limits,
      ...options,
      method: 'CONNECT',
      path,
      headers: { ...headers, host: path },
      agent: false,
    });
    request.on('connect', ({ statusCode }, socket) => {
      if (statusCode === 200) return resolve(socket.setTimeout(0));
      socket.destroy();
      const code = (statusCode ?? 0) >= 500 ? 'ECONNRESET' : 'EPROXY';
      reject(Object.assign(new Error(`the proxy ${proxy.host} answered ${statusCode}`), { code }));
    });
    request.on('timeout', () => request.destroy(new Error(`the proxy ${proxy.host} does not answer`)));
    request.on('error', reject).end();
  });
}

function isExcepted(url: URL, exception: string): boolean {
  if (exception === '*') return true;
  const address = addressOf(url);
  const [, network = '', bits] = /^(.*)\/(\d+)$/.exec(exception) ?? [];
  if (bits) return isInNetwork(address, network, Number(bits));
  const [, host = exception, port] = (isIP(exception) ? undefined : /^\[?(.*?)\]?(?::(\d+))?$/.exec(exception)) ?? [];
  if (port && port !== (url.port || (url.protocol === 'https:' ? '443' : '80'))) return false;
  return `.${address}`.endsWith(`.${host.replace(/^\*?\./, '')}`);
}

function isInNetwork(address: string, network: string, bits: number): boolean {
  const version = isIP(network);
  if (!version || version !== isIP(address) || bits > (version === 4 ? 32 : 128)) return false;
  const family = version === 4 ? 'ipv4' : 'ipv6';
  const list = new BlockList();
  list.addSubnet(network, bits, family);
  return list.check(address, family);
}
