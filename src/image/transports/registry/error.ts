import { BundleError, describeCause, type ErrorCode, errnoOf } from '../../../core/error.js';
import { listOf, openObject, optional, text } from '../../../host/json-shape.js';
import { readBounded } from '../../blob.js';
import { parseDocument } from '../../formats.js';
import type { Response } from './http.js';

/** An exchange that went wrong. Whoever knows what it was for turns it into a BundleError. */
export class Failure extends Error {
  constructor(
    message: string,
    readonly facts: {
      readonly code?: ErrorCode;
      readonly hint?: string;
      /** Whether trying again may help. */
      readonly transient?: boolean;
      /** How long the server asked us to wait. */
      readonly waitMs?: number;
    } = {},
  ) {
    super(message);
  }
}

const MAX_ERROR_BODY = 64 * 1024;
const MAX_SHOWN = 300;
const errorsShape = openObject({ errors: listOf(openObject({ code: optional(text), message: optional(text) })) });

/** What the server said in refusing. */
export async function refusal({ url, status, headers, body }: Response): Promise<Failure> {
  const said = await readBounded(body, MAX_ERROR_BODY, '')
    .then((bytes) => parseDocument(bytes, errorsShape, '').errors.map((error) => error.message || error.code))
    .catch(() => []);
  const words = said.join('; ') || body.statusMessage || '';
  return new Failure(`${url.host} answered ${status}${words && ` (${words})`}`, {
    code: status === 401 || status === 403 ? 'UNAUTHORIZED' : status === 404 ? 'NOT_FOUND' : 'REGISTRY',
    transient: status === 408 || status === 429 || (status >= 500 && status !== 501),
    waitMs: parseRetryAfter(headers['retry-after']),
  });
}

/** Sorts what a socket throws into what may pass and what will not. */
export function asFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const cause = error instanceof AggregateError ? error.errors[0] : error;
  const code = errnoOf(cause) ?? '';
  if (isNotTls(cause)) return new Failure('it does not speak HTTPS', { hint: 'allow plain HTTP with --insecure' });
  if (/CERT|SELF_SIGNED|UNABLE_TO_|^ERR_(SSL|OSSL)/.test(code)) {
    return new Failure(`cannot trust the connection: ${describeCause(cause)}`, {
      hint: 'put the CA in ~/.config/containers/certs.d/HOST/ca.crt or $SSL_CERT_FILE, or pass --insecure',
    });
  }
  if (code === 'ENOTFOUND') return new Failure('there is no such host', { hint: 'check the name, and $HTTPS_PROXY' });
  const isBroken = code === 'ECONNRESET' && cause instanceof Error && !cause.message.includes('proxy');
  return new Failure(isBroken ? 'the connection broke' : describeCause(cause), { transient: code !== 'EPROXY' });
}

export function isNotTls(error: unknown): boolean {
  return error instanceof Error && /wrong version number|packet length too long/.test(error.message);
}

/** A registry announces such things as a deprecation in `Warning: 299 - "text"`. */
export function warningsIn({ headers }: Response): string[] {
  return [...(headers.warning ?? '').matchAll(/299 - "((?:[^"\\]|\\.)*)"/g)].map(([, words = '']) => words);
}

/** A server may quote what it was sent, and its words may be of any length. */
export function redact(said: string, secrets: Iterable<string>): string {
  const safe = [...secrets].reduce((shown, secret) => shown.replaceAll(secret, '***'), said);
  return safe.replace(/\p{Cc}/gu, ' ').slice(0, MAX_SHOWN);
}

/** `loginHint` is asked about a refusal, and about a 404, behind which some registries hide what is private. */
export function explain(
  action: string,
  { message, facts }: Failure,
  secrets: Iterable<string>,
  loginHint: (isMissing: boolean) => string | undefined,
): BundleError {
  const isMissing = facts.code === 'NOT_FOUND';
  const hint = facts.hint ?? (isMissing || facts.code === 'UNAUTHORIZED' ? loginHint(isMissing) : undefined);
  return new BundleError(facts.code ?? 'REGISTRY', `cannot ${action}: ${redact(message, secrets)}`, { hint });
}

/** Seconds, or a date. */
function parseRetryAfter(header = ''): number | undefined {
  return (/^\d+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now()) || undefined;
}
