import { openObject, optional, text } from '../../../host/json-shape.js';
import { newDocument, readBounded } from '../../blob.js';
import { parseDocument } from '../../formats.js';
import { basicAuthorization, type Credentials } from './credentials.js';
import { Failure, refusal } from './error.js';
import type { Request, Send } from './http.js';

/** What a 401 asks for. */
export interface Challenge {
  readonly scheme: string;
  readonly parameters: ReadonlyMap<string, string>;
}

const MAX_TOKEN_RESPONSE = 1024 * 1024;
const tokenShape = openObject({ token: optional(text), access_token: optional(text) });

/** Reads WWW-Authenticate. Of several challenges, a bearer token is preferred to sending the password each time. */
export function parseChallenge(header = ''): Challenge | undefined {
  const challenges: { scheme: string; parameters: Map<string, string> }[] = [];
  for (const [, word = '', quoted, bare] of header.matchAll(/([\w-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/g)) {
    const value = quoted?.replace(/\\(.)/g, '$1') ?? bare;
    if (value === undefined) challenges.push({ scheme: word.toLowerCase(), parameters: new Map() });
    else challenges.at(-1)?.parameters.set(word.toLowerCase(), value);
  }
  return challenges.find(({ scheme }) => scheme === 'bearer') ?? challenges.find(({ scheme }) => scheme === 'basic');
}

/** The Authorization header that answers the challenge, if we have one. */
export async function authorize(
  send: Send,
  { scheme, parameters }: Challenge,
  credentials: Credentials | undefined,
  scopes: readonly string[],
): Promise<string | undefined> {
  if (scheme === 'basic') return credentials?.login && basicAuthorization(credentials.login);
  if (credentials?.registryToken) return `Bearer ${credentials.registryToken}`;

  const asked = parameters.get('scope')?.split(' ').filter(Boolean) ?? [];
  const response = await send(tokenRequest(parameters, credentials, [...new Set([...scopes, ...asked])]));
  if (response.status !== 200) throw await refusal(response);
  const what = `the token from ${response.url.host}`;
  const answer = parseDocument(await readBounded(response.body, MAX_TOKEN_RESPONSE, what), tokenShape, what);
  const token = answer.token || answer.access_token;
  if (!token || /[^ -~]/.test(token)) throw new Failure(`${response.url.host} sent no usable token`);
  return `Bearer ${token}`;
}

function tokenRequest(
  parameters: Challenge['parameters'],
  credentials: Credentials | undefined,
  scopes: string[],
): Request {
  const realm = parameters.get('realm') ?? '';
  if (!URL.canParse(realm)) throw new Failure('it asks for a token, but does not say where to get one');
  const url = new URL(realm);
  const service = parameters.get('service') ?? '';

  if (credentials?.identityToken) {
    const grant = { grant_type: 'refresh_token', refresh_token: credentials.identityToken, client_id: 'elfbundle' };
    const form = new URLSearchParams({ ...grant, service, scope: scopes.join(' ') });
    const body = newDocument('application/x-www-form-urlencoded', Buffer.from(form.toString()));
    return { method: 'POST', url, headers: { 'content-type': body.mediaType }, body };
  }
  if (service) url.searchParams.set('service', service);
  for (const scope of scopes) url.searchParams.append('scope', scope);
  return {
    method: 'GET',
    url,
    headers: credentials?.login && { authorization: basicAuthorization(credentials.login) },
  };
}
