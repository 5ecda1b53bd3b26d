import { request as httpRequest } from 'node:http';
import { BlockList, isIP, type Socket } from 'node:net';
import { unescape as unescapeText } from 'node:querystring';
import { BundleError } from '../../../core/error.js';
import { basicAuthorization } from './credentials.js';
import { addressOf, portOf } from './dial.js';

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

/** The login in a proxy's URL. */
export function proxyHeaders(proxy: URL): Record<string, string> {
  const [username, password] = [unescapeText(proxy.username), unescapeText(proxy.password)];
  return username ? { 'proxy-authorization': basicAuthorization({ username, password }) } : {};
}

/**
 * Turns a connection to the proxy into one to `url`, of which the proxy sees only the encrypted bytes.
 *
 * https-proxy-agent cannot do this for us. It hands a proxy's refusal on as the registry's own answer, so that a 401 or
 * a redirect that no certificate vouches for would decide where the login goes. It also opens its connection itself,
 * without `dial`, and waits for a silent proxy for ever.
 */
export function openTunnel(toProxy: Socket, proxy: URL, url: URL, timeout: number): Promise<Socket> {
  const path = `${url.hostname}:${portOf(url)}`;
  const headers = { ...proxyHeaders(proxy), host: path };
  return new Promise((resolve, reject) => {
    const request = httpRequest({ method: 'CONNECT', path, headers, timeout, createConnection: () => toProxy });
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
  if (port && Number(port) !== portOf(url)) return false;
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
