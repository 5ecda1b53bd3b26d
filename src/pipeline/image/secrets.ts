import type { Job } from '../../core/job.js';
import type { Config } from '../../image/formats.js';
import { hasEmbeddedKey, hasPrivateKey } from '../../plan/credentials/keys.js';
import { hasToken, hasUrlPassword, isSecretSetting } from '../../plan/credentials/values.js';

/** `NAME=value` or `--name=value` among a command's words, which is also how a history holds a build's arguments. */
const ASSIGNMENT = /(?<![\w.-])([\w.-]+)=(?:"([^"]*)"|'([^']*)'|([^\s;&|"']*))/g;
const AUTHORIZATION = /authorization: *(bearer|basic|token) +[\w+/.=-]{8}/i;
const WHO = 'anyone who can pull the image can read it';

/** Says where an image's config holds a secret, but never the secret itself, since logs are read by many too. */
export function warnOfSecretsInConfig(
  job: Job,
  { config = {}, history = [] }: Pick<Config, 'config' | 'history'>,
): void {
  for (const [name = '', value = ''] of (config.Env ?? []).map((entry) => entry.split(/=(.*)/s, 2))) {
    const what = whatIsIn(value) ?? (isSecretSetting(name, value) && 'a secret');
    if (what) job.warn(`the image's variable ${name} holds ${what}; ${WHO}, so set it at run time`);
  }
  for (const [name, value] of Object.entries(config.Labels ?? {})) {
    const what = whatIsIn(value) ?? (isSecretSetting(name, value) && 'a secret');
    if (what) job.warn(`the image's label ${name} holds ${what}; ${WHO}`);
  }
  const commands = { entrypoint: config.Entrypoint, command: config.Cmd, 'health check': config.Healthcheck?.Test };
  for (const [name, words] of Object.entries(commands)) {
    const what = whatIsIn(words?.join(' ') ?? '');
    if (what) job.warn(`the image's ${name} holds ${what}; ${WHO}`);
  }
  for (const step of history) {
    const what = whatIsIn(step.created_by ?? '');
    if (what) job.warn(`the image's history holds ${what}; ${WHO}, so build with RUN --mount=type=secret`);
  }
}

function whatIsIn(text: string): string | undefined {
  const bytes = Buffer.from(text);
  if (hasPrivateKey(bytes) || hasEmbeddedKey(bytes)) return 'a private key';
  for (const [, name = '', ...values] of text.matchAll(ASSIGNMENT)) {
    if (isSecretSetting(name, values.find(Boolean) ?? '')) return `a value for ${name}`;
  }
  if (hasToken(text) || AUTHORIZATION.test(text)) return 'an access token';
  return hasUrlPassword(text) ? 'a URL with a password' : undefined;
}
