import { BundleError } from '../../core/error.js';
import type { Job } from '../../core/job.js';
import { readJsonFile } from '../../host/json.js';
import { listOf, object, optional, parsed, type Shape, text, wholeNumber } from '../../host/json-shape.js';

/** One request, in docker-slim's terms. It has no host: it goes to the program's own ports. */
export interface HttpProbe {
  /** Without one, HTTP is tried and then HTTPS. */
  readonly protocol?: 'http' | 'https';
  readonly method: string;
  readonly resource: string;
  /** Without one, it goes to every port. */
  readonly port?: number;
  readonly headers?: readonly (readonly [name: string, value: string])[];
  readonly body?: string;
  /** Nobody said that the server speaks HTTP, so silence is no failure. */
  readonly isTentative?: boolean;
  /** A server that is not ready for it is not waited for. */
  readonly isAskedOnce?: boolean;
}

export const DEFAULT_PROBE: HttpProbe = { method: 'GET', resource: '/' };

const portNumber: Shape<number> = (value, at) => {
  const port = wholeNumber(value, at);
  if (port <= 65_535) return port;
  throw new BundleError('BAD_INPUT', `${at} must be a port, from 1 to 65535`);
};

const fileShape = object({
  commands: listOf(
    object({
      protocol: optional(parsed('"http" or "https"', (given) => (given === '' ? given : readProtocol(given)))),
      method: optional(parsed('a method such as "GET"', (given) => (given === '' ? 'GET' : readMethod(given)))),
      resource: parsed('a path that begins with /', readResource),
      port: optional(portNumber),
      headers: optional(listOf(parsed('written like "Name: value"', readHeader))),
      body: optional(text),
      username: optional(text),
      password: optional(text),
    }),
  ),
});

/** `[protocol:][METHOD:]/path`. */
export function parseProbe(spec: string): HttpProbe {
  const [, protocol, method = 'GET', path = ''] = /^(?:(https?):)?(?:([a-z-]+):)?(\/.*)$/is.exec(spec) ?? [];
  const resource = readResource(path);
  // `http://host/path` would otherwise pass for a protocol and a path.
  if (resource === undefined || (path !== spec && path.startsWith('//'))) {
    throw new BundleError('USAGE', `cannot use --http-probe-cmd ${spec}: it is not [protocol:][METHOD:]/path`, {
      hint: 'write it like /health, POST:/orders or https:GET:/; it goes to the ports of --expose, on loopback',
    });
  }
  return { protocol: readProtocol(protocol ?? ''), method: method.toUpperCase(), resource };
}

export async function readProbeFile(job: Job, path: string): Promise<HttpProbe[]> {
  const { commands } = await readJsonFile(job, path, fileShape);
  if (commands.length === 0) throw new BundleError('BAD_INPUT', `cannot use ${path}: its list of commands is empty`);
  return commands.map(({ protocol, method = 'GET', resource, port, headers = [], body, username, password = '' }) => {
    const basic = Buffer.from(`${username}:${password}`).toString('base64');
    const login = username ? [['Authorization', `Basic ${basic}`] as const] : [];
    const place = { protocol: protocol || undefined, port: port || undefined };
    return { ...place, method, resource, headers: [...headers, ...login], body };
  });
}

function readProtocol(given: string): HttpProbe['protocol'] {
  return (['http', 'https'] as const).find((protocol) => protocol === given.toLowerCase());
}

function readMethod(given: string): string | undefined {
  return /^[a-z-]+$/i.test(given) ? given.toUpperCase() : undefined;
}

/** Escapes what may not stand in a request line, and leaves the user's own escapes alone. */
function readResource(given: string): string | undefined {
  const escaped = (run: string) => Buffer.from(run).toString('hex').toUpperCase().replace(/../g, '%$&');
  return given.startsWith('/') ? given.replace(/[^!-~]+/g, escaped) : undefined;
}

function readHeader(given: string): readonly [string, string] | undefined {
  const [, name, value] = /^([\w!#$%&'*+.^`|~-]+):([\t -~\u0080-\uffff]*)$/.exec(given) ?? [];
  // Node sends a header's characters as single bytes.
  return name && value !== undefined ? [name, Buffer.from(value.trim()).toString('latin1')] : undefined;
}
