import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from 'vitest';
import { warnOfSecretsInConfig } from '../../../src/pipeline/image/secrets.js';

const pem = generateKeyPairSync('ed25519').privateKey.export({ type: 'pkcs8', format: 'pem' });
const step = (line) => ({ history: [{ created_by: line }] });

function warningsOn(config) {
  const warnings = [];
  warnOfSecretsInConfig({ warn: (message) => warnings.push(message) }, config);
  return warnings;
}

test.each([
  [{ config: { Env: [`TLS=${pem}`] } }, 'variable TLS holds a private key'],
  [{ config: { Env: ['DB_PASSWORD=wren-9'] } }, 'variable DB_PASSWORD holds a secret'],
  [{ config: { Env: ['DB=postgres://me:wren-9@db/app'] } }, 'variable DB holds a URL with a password'],
  [{ config: { Labels: { source: 'https://me:wren-9@git.test/a' } } }, 'label source holds a URL with a password'],
  [{ config: { Cmd: ['serve', '--api-key=wren-9'] } }, 'command holds a value for --api-key'],
  [step('RUN |2 V=1 REGISTRY_TOKEN=wren-9 /bin/sh -c make'), 'history holds a value for REGISTRY_TOKEN'],
  [step('RUN curl -H "Authorization: Bearer wren-9wren-9" a.test'), 'history holds an access token'],
])('a secret is pointed at, and not repeated (%#)', (config, expected) => {
  const warnings = warningsOn(config);
  expect(warnings).toEqual([expect.stringContaining(expected)]);
  expect(warnings[0]).not.toMatch(/wren|BEGIN/);
});

test('what official images set is no secret', () => {
  const Env = ['GPG_KEY=A035C8C19219BA821ECEA86B64E628F8D684696D', 'PASSWORD_FILE=/run/db', 'USE_AUTH=true', 'TOKEN='];
  const history = step('RUN TOKEN="$(cat /run/secrets/t)" PASSWORD=$PASSWORD make; ARG NPM_TOKEN').history;
  expect(warningsOn({ config: { Env }, history })).toEqual([]);
});
