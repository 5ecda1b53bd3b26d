// Tells a secret from what only stands in its place, in one setting or in the text of a settings file.

/** A name that ends like this has a secret for its value. `PASSWORD_FILE` and `GPG_KEY` do not. */
const SECRET_NAME =
  /(pass(word|wd|phrase)|(^|[_.:-])(pass|auth)|[_.-]pwd|secret|token|credentials?|(api|access|account|app|encryption|license|master|private|secret|signing)[_.-]?key(_base)?)$/i;

const PLACEHOLDERS = [
  // What a tool fills in: `$NAME`, `${NAME}`, `{{ name }}`, `<name>`, `%NAME%`, `@NAME@`, `__NAME__`.
  /^\$[A-Za-z_]\w*$|\$[{(]|\{\{|^<.*>$|^\{\w+\}$|^\[.*\]$|^[%@].+[%@]$|^%\(|^__\w+__$|^(env|process\.env|os\.environ)\b[.[(]/i,
  // What a person fills in.
  /^(your|my|insert|enter|put|some)[_ -]|^your|(change|replace)[_ -]?(me|it|this)|placeholder|example|redacted|dummy|[_ -]here$/i,
  /^(todo|tbd|none|null|nil|password|secret|token)?$|x{4}|\*{3}|\.{3}|^x+$/i,
];

/** A switch, the path of a file that has the secret, or the opening of a nested value. */
const NO_SECRET = /^(true|false|yes|no|on|off|0|1|(\.{0,2}|~)\/[\w./-]+|[{[|>]-?)$/i;

/** Tokens whose issuers gave them a form of their own, so that they can be found. */
const TOKEN = new RegExp(
  `\\b(?:${[
    'gh[pousr]_[A-Za-z0-9]{36}',
    'github_pat_\\w{60}',
    'glpat-[\\w-]{20}',
    'npm_[A-Za-z0-9]{36}',
    'pypi-AgE[\\w-]{50}',
    'hf_[A-Za-z]{34}',
    'dckr_pat_[\\w-]{27}',
    'AKIA[A-Z2-7]{16}\\b',
    'xox[abps]-\\d{8,}-[\\w-]{20}',
    '[sr]k_live_[A-Za-z0-9]{24}',
    'sk-(?:ant|proj)-[\\w-]{40}',
    'hvs\\.[\\w-]{24}',
  ].join('|')})`,
  'g',
);
const URL_LOGIN = /:\/\/[^\s/@:'"]{0,200}:([^\s/@'"]{1,500})@/g;
/** `NAME=value`, `name: value` and `"name": "value"`, at the start of a line that is no comment. */
const SETTING = /^[ \t]*(?:export +|- +)?["']?([\w./:@-]{1,200}?)["']?[ \t]*(?:=>?|:(?=[\s"']))[ \t]*(.*)$/gm;

export function isPlaceholder(value: string): boolean {
  return PLACEHOLDERS.some((pattern) => pattern.test(value));
}

function isSecretName(name: string): boolean {
  return SECRET_NAME.test(name);
}

export function isSecretSetting(name: string, value: string): boolean {
  return isSecretName(name) && !isPlaceholder(value) && !NO_SECRET.test(value);
}

export function hasToken(text: string): boolean {
  return (text.match(TOKEN) ?? []).some((token) => !/example|x{6}|0{6}|123456/i.test(token));
}

export function hasUrlPassword(text: string): boolean {
  return [...text.matchAll(URL_LOGIN)].some(([, password = '']) => !isPlaceholder(password) && password !== 'pass');
}

/** The settings of an environment, INI, properties, YAML or indented JSON file, without quotes and comments. */
export function settingsIn(text: string): { name: string; value: string }[] {
  return [...text.matchAll(SETTING)].map(([, name = '', rest = '']) => {
    const [, , quoted] = /^(["'])(.*?)\1/.exec(rest) ?? [];
    return { name, value: quoted ?? (rest.split(/(?:^|\s)#/, 1)[0] ?? '').trim().replace(/,$/, '') };
  });
}

/** Whether a settings file holds a password or a token. */
export function hasLogin(text: string): boolean {
  const inForce = text.replace(/^[ \t]*[#;].*/gm, '');
  return (
    hasToken(text) ||
    hasUrlPassword(inForce) ||
    settingsIn(inForce).some(({ name, value }) => isSecretSetting(name, value))
  );
}

/** Whether an environment file is still waiting to be filled in. Any long value may be a secret, whatever its name. */
export function isBlankForm(text: string): boolean {
  const settings = settingsIn(text);
  const filled = settings.filter(({ value }) => !isPlaceholder(value));
  if (
    hasLogin(text) ||
    text
      .replace(SETTING, '')
      .replace(/^[ \t]*#.*/gm, '')
      .trim() !== ''
  )
    return false;
  if (filled.length === 0) return true;
  const awaitsSecret = settings.some(({ name, value }) => isSecretName(name) && isPlaceholder(value));
  return awaitsSecret && filled.every(({ value }) => !/[\w+/=-]{20}/.test(value));
}
