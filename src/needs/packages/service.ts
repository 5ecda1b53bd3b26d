import type { Package } from '../../packages/package.js';
import type { Provisions } from '../../packages/service/provisions.js';
import { parseSetupScript } from '../../packages/service/script.js';
import { parseServiceUnit, parseSysusers, parseTmpfiles } from '../../packages/service/systemd.js';
import { PASSWD, readAccounts } from '../../root/accounts.js';
import { nameOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import { isCalledAfter } from '../evidence/naming.js';
import { firstImport } from '../evidence/objects.js';
import { pathsIn } from '../evidence/strings.js';
import { unitOf } from '../layout.js';
import type { Context, Need, Rule, Target } from '../rule.js';
import { folderFor, stateFolder } from '../system/state-folders.js';
import { homeOf } from './home.js';
import { frontsOf } from './kin.js';
import { dependenciesOf, namesOf } from './kinds.js';
import { withheldFrom } from './private-settings.js';
import { SETTINGS_PATH, settingsOf } from './settings.js';

// A server expects the accounts and folders that its installation and its service manager make. An image has neither.

const UNIT = /\/systemd\/system\/[^/]+\.service$/;
const INIT_SCRIPT = /^\/etc\/(rc\.d\/)?init\.d\/[^/]+$/;
const TABLES = [
  [/\/sysusers\.d\/[^/]+\.conf$/, parseSysusers],
  [/\/tmpfiles\.d\/[^/]+\.conf$/, parseTmpfiles],
] as const;
const STATE_PATH = /(?<![\w./-])\/(run|var\/(run|lock|log|lib|cache|spool))\/[\w./+@-]*\w/g;

/** What was declared, and where. */
type Declaration = Provisions & { readonly evidence: string };

export const service: Rule = {
  id: 'packages/service',
  switch: 'data',
  about: ['program', 'script', 'interpreter'],
  *find(target, context) {
    // A helper is not started as a service, and the basic tools are not either.
    if (!target.owner || target.owner.essential || target.cause?.confidence === 'guess') return;
    const packages = packagesOf(context, target);
    const starters = startersOf(context, target, packages);
    if (starters.length === 0 && !mayServe(target)) return;

    const declarations = [...starters, ...packages.flatMap((pkg) => declaredBy(context, pkg))];
    // The folder of `/run/web/web.pid` belongs to whoever the server runs as.
    const [user = namesakeOf(context, target)] = declarations.flatMap(({ users }) => users);
    if (user !== undefined) yield { user };
    for (const { users, groups, folders, evidence } of declarations) {
      yield* [...users.map((user) => ({ user })), ...groups.map((group) => ({ group }))];
      for (const folder of folders) yield* stateFolder(context, folder, evidence);
    }
    for (const [file, text] of settingsOf(context, target))
      for (const path of text.match(STATE_PATH) ?? []) yield* folderFor(context, path, `named in ${file}`, user);
    if (starters.length === 0) return;
    yield* namedFolders(context, target, user);
    for (const [file, text] of settingsOf(context, target)) {
      const trees = text.match(SETTINGS_PATH)?.filter((path) => resolveFile(context.source, path)) ?? [];
      yield { trees, confidence: 'likely', evidence: `named in ${file}` };
    }
    yield* withheldFrom(context, target);
  },
};

/** A server of datagrams never listens, but it binds and then looks up the account to switch to. */
function mayServe({ kind, object }: Target): boolean {
  const imports = (symbol: string) => firstImport(object, [symbol]) !== undefined;
  return kind === 'program' && (imports('listen') || (imports('bind') && imports('getpwnam')));
}

/** Its own packages, those in front of them, and one such as postgresql-common that serves all its versions. */
function packagesOf(context: Context, target: Target): Package[] {
  const own = [...homeOf(context, target), ...frontsOf(context, target)];
  const isCommon = ({ name }: Package) => name.endsWith('-common') && isCalledAfter(name, [target.owner?.name ?? '']);
  return [...new Set([...own, ...own.flatMap((pkg) => dependenciesOf(context, pkg).filter(isCommon))])];
}

/** The service units and init scripts that name the program. */
function startersOf(context: Context, target: Target, packages: readonly Package[]): Declaration[] {
  const names = [target.path, target.spelled].map(nameOf);
  const files = packages.flatMap((pkg) =>
    context.database.filesOf(pkg).filter((path) => UNIT.test(path) || INIT_SCRIPT.test(path)),
  );
  return files.flatMap((file) => {
    const text = readText(context.source, file) ?? '';
    if (INIT_SCRIPT.test(file)) {
      const isDaemon = (name: string) =>
        nameOf(file) === name ||
        new RegExp(`^\\s*(DAEMON|command)=["']?\\S*/${name.replace(/\W/g, '.')}["']?$`, 'm').test(text);
      return names.some(isDaemon) ? { ...parseSetupScript(text), evidence: file } : [];
    }
    const unit = parseServiceUnit(text);
    const isStarted = [...unit.starts.flat(), file.replace(/@?\.service$/, '')].some((word) =>
      names.includes(nameOf(word)),
    );
    return isStarted ? { ...unit, evidence: file } : [];
  });
}

function declaredBy({ source, database }: Context, pkg: Package): Declaration[] {
  const tables = TABLES.flatMap(([pattern, parse]) =>
    database
      .filesOf(pkg)
      .filter((path) => pattern.test(path))
      .map((file) => ({ ...parse(readText(source, file) ?? ''), evidence: file })),
  );
  const installation = parseSetupScript(pkg.installScript?.() ?? '');
  return [...tables, { ...installation, evidence: `the installation of ${pkg.name}` }];
}

/** Where we cannot read the installation's scripts, its account is still called after the program or the package. */
function namesakeOf({ source }: Context, { path, owner }: Target): string | undefined {
  const names = [nameOf(path), owner?.name, owner?.source].flatMap((name) => [name, `_${name}`]);
  return readAccounts(source, PASSWD)?.find(([name]) => names.includes(name))?.[0];
}

/** It may leave the listening to a plug-in or a library, or be a script. */
function* namedFolders(context: Context, target: Target, user: string | undefined): Generator<Need> {
  const evidence = 'named in it';
  const paths = [target, ...target.ownLibraries].flatMap((code) => pathsIn(code, ['/run/', '/var/']));
  for (const path of paths) yield* folderFor(context, path, evidence, user);
  // Its installation may have compiled its settings there. The policy tells those from state.
  const isOwn = (path: string) => isCalledAfter(unitOf(path) ?? '', namesOf(context, target));
  const trees = paths.filter((path) => isOwn(path) && resolveFile(context.source, path));
  if (trees.length > 0) yield { trees, confidence: 'guess', evidence };
  // The path of its pid file may be put together only as it runs.
  yield { files: ['/run'], confidence: 'likely', evidence: 'it is a service' };
}
