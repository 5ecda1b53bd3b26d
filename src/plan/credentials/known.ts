import { hasLogin, isBlankForm, isPlaceholder, settingsIn } from './values.js';

/** A kind of file that holds credentials. A row applies when all that it gives holds. */
export interface KnownFile {
  readonly what: string;
  readonly path?: RegExp;
  /** How the file begins or what is in it, whatever it is called. */
  readonly form?: RegExp;
  readonly holds?: (text: string) => boolean;
}

/** `.env.local.example`, `.env.sample.local`, `secrets.yml.j2`. */
export const TEMPLATE = /[._-](example|sample|template|tmpl|tpl|dist|defaults?|schema|j2|in)([._-][^/]*)?$/;

const sets = (name: RegExp) => (text: string) =>
  settingsIn(text).some((each) => name.test(each.name) && !isPlaceholder(each.value));
const finds = (pattern: RegExp) => (text: string) =>
  [...text.matchAll(pattern)].some(([, value = '']) => !isPlaceholder(value));
const hasYarnLogin = (text: string) => hasLogin(text) || finds(/(?:_auth\w*"?|npmAuthIdent:) +"?([^\s"]*)/g)(text);
const hasGitLogin = (text: string) =>
  hasLogin(text) || /extraheader\s*=\s*authorization|https?:\/\/\w{30,}@/i.test(text);
const isFilledIn = (text: string) => !isBlankForm(text);

/** Files that are there only to hold credentials. They stay out of an image. */
export const SURELY: readonly KnownFile[] = [
  { what: 'password hashes', path: /\/etc\/(g?shadow-?|security\/opasswd)$|\/var\/backups\/g?shadow\.bak$/ },
  { what: 'password hashes', form: /^(?:[\w.-]+:[*!]*(?::\d*){7}\n){0,200}[\w.-]+:!?\$\w+\$[^:\n]+(:\d*){7}\n/ },
  { what: 'sudo rules', path: /\/etc\/sudoers(\.d(\/.*)?)?$/ },
  { what: 'SSH credentials', path: /\/\.ssh(\/|$)|\/ssh_host_\w+_key$/ },
  { what: 'private keys', path: /\/\.gnupg(\/|$)|\/etc\/(ssl|pki\/tls)\/private\/|\/etc\/krb5\.keytab$/ },
  { what: 'mounted secrets', path: /^(\/var)?\/run\/secrets\// },
  { what: 'environment secrets', path: /\/\.env(rc|\.[^/]+)?$/, holds: isFilledIn },

  { what: 'cloud credentials', path: /\/\.(aws|azure|oci|config\/(gcloud|doctl))(\/|$)/ },
  { what: 'cloud credentials', path: /\/\.(kube\/config|s3cfg|boto|vault-token)$|\/rclone\/rclone\.conf$/ },
  { what: 'cloud credentials', path: /\/\.terraform\.d\/credentials[^/]*$/ },
  { what: 'cloud credentials', form: /^\s*\[[\w -]+\]\s+aws_/, holds: sets(/^aws_secret_access_key$/) },
  { what: 'cloud credentials', form: /^\{[^{}]{0,2000}"type": *"authorized_user"/, holds: hasLogin },
  {
    what: 'cloud credentials',
    path: /kubeconfig[^/]*$|\/\.kube\/[^/]+$|\/etc\/kubernetes\/[^/]+\.conf$/,
    holds: sets(/^(client-key-data|token|password)$/),
  },
  {
    what: 'cloud credentials',
    form: /^(?=apiVersion:|kind:|clusters:)(?=.*^kind: Config\r?$)/msy,
    holds: sets(/^(client-key-data|token|password)$/),
  },
  {
    what: "Terraform's state, with secrets",
    form: /^\{\s*"version": *\d+,\s*"terraform_version"/,
    holds: finds(/"\w*(?:password|secret|secret_key|token|private_key\w*)": *"([^"]*)"/g),
  },

  { what: 'registry credentials', path: /\/(\.docker\/config\.json|\.dockercfg|containers\/auth\.json)$/ },
  {
    what: 'registry credentials',
    form: /^\{\s*"auths":/,
    holds: finds(/"(?:auth|password|identitytoken)": *"([^"]*)"/g),
  },
  { what: 'package registry credentials', path: /\/\.(pypirc|(cargo|gem)\/credentials(\.toml)?)$/ },
  {
    what: 'package registry credentials',
    path: /\/\.(config\/)?composer\/auth\.json$|\/etc\/apt\/auth\.conf(\.d\/.*)?$/,
  },
  { what: 'package registry credentials', path: /\/(\.?npmrc|\.yarnrc(\.yml)?)$/, holds: hasYarnLogin },
  {
    what: 'package registry credentials',
    path: /\/\.m2\/settings\.xml$/,
    holds: finds(/<pass(?:word|phrase)>([^<]*)/g),
  },
  { what: 'package registry credentials', path: /\/\.gradle\/gradle\.properties$/, holds: hasLogin },
  { what: 'package registry credentials', path: /\/\.?huggingface\/(token|stored_tokens)$|\/pypoetry\/auth\.toml$/ },

  { what: 'git credentials', path: /\/\.(git-credentials|config\/(git\/credentials|gh\/hosts\.yml))$/ },
  { what: 'git credentials', path: /\/\.git(\/(modules\/.+\/)?config|config)$/, holds: hasGitLogin },
  { what: 'passwords', path: /\/\.(netrc|pgpass|my\.cnf|mylogin\.cnf)$/ },
  { what: 'passwords', form: /^machine\s+\S+\s+login\s/, holds: finds(/\spassword\s+(\S+)/g) },
  { what: 'passwords', path: /\/etc\/mysql\/debian\.cnf$/, holds: hasLogin },
];

/** Files that may hold credentials, and that a program may need all the same. They come, with a warning. */
export const PERHAPS: readonly KnownFile[] = [
  { what: 'environment secrets', path: /\/[^/]*\.env$|\/\.env[_-][^/]+$|\/etc\/environment$/, holds: hasLogin },
  { what: 'password hashes', path: /\/\.?ht(passwd|digest)$|\.htpasswd$/ },
  { what: 'password hashes', form: /^[\w.@-]+:(\$(apr1|2[aby]|[156y])\$|\{SHA\})\S{20,}\r?(\n|$)/ },
  { what: 'a Kubernetes secret', path: /\.ya?ml$/, form: /^kind: Secret\r?$/m, holds: hasSecretData },
  { what: "Terraform's state", path: /\.tfstate(\.backup)?$/ },
  { what: 'a private key', path: /\/config\/(master|credentials\/\w+)\.key$|\.keytab$/ },
  { what: 'a private key', form: /^PrivateKey *= *[\w+/]{43}=|^-----BEGIN OpenVPN Static key V1-----\s+\w{32}/m },
  { what: "a shell's history", path: /\/\.(bash|zsh|ash|psql|mysql|python|node_repl)_history$/ },
  {
    what: 'package registry credentials',
    path: /\/(pip\.(conf|ini)|\.condarc|uv\.toml|\.bundle\/config|\.gemrc|\.?bunfig\.toml|requirements[^/]*\.txt)$/,
    holds: hasLogin,
  },
  { what: 'package registry credentials', path: /\/etc\/apt\/.*(\.list|\.sources|\.conf|proxy)$/, holds: hasLogin },
  { what: 'package registry credentials', path: /\/nuget\.config$/i, holds: finds(/Password" +value="([^"]*)"/g) },
  { what: 'passwords', path: /\/wp-config\.php$/, holds: finds(/'DB_PASSWORD', *'([^']*)'/g) },
  {
    what: 'passwords',
    path: /\/(\.?(secrets?|credentials|client_secret)[\w.-]*|database|application[\w-]*|appsettings[\w.]*|auth)\.(json|ya?ml|toml|ini|properties)$/,
    holds: (text) => hasLogin(text) || finds(/(?:"\w*(?:password|secret|token)":"|;Password=)([^";]*)/gi)(text),
  },
  { what: 'passwords', path: /\.tfvars$|\/(my\.cnf|\.?pg_service\.conf|credentials|secrets)$/, holds: hasLogin },
];

function hasSecretData(text: string): boolean {
  const [, data = ''] = /^(?:data|stringData):\s*\n((?:[ \t].*\n?)*)/m.exec(text) ?? [];
  return sets(/./)(data);
}
