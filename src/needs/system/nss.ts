import type { BundledObject } from '../../plan/plan.js';
import { PASSWD } from '../../root/accounts.js';
import { readText } from '../../root/read.js';
import { newFile } from '../../root/root.js';
import { isTaken } from '../evidence/files.js';
import { askedFor, findGrounds, findLibrary, firstImport } from '../evidence/objects.js';
import { pathsIn } from '../evidence/strings.js';
import type { Context, Grounds, ImageRule, Need } from '../rule.js';

const NSSWITCH = '/etc/nsswitch.conf';
const DEFAULT_MODULES = ['files', 'dns'];
/** From this minor version on, glibc has the default modules inside it. */
const BUILT_IN_SINCE = 34;

const withReentrant = (names: string) => names.split(' ').flatMap((name) => [name, `${name}_r`]);

/** Each kind of look-up: its functions, and the file that a program with no libc to ask reads itself. */
const LOOKUPS = {
  accounts: {
    file: PASSWD,
    symbols: withReentrant(
      'getpwuid getpwnam getpwent getgrgid getgrnam getgrent getgrouplist initgroups getlogin cuserid',
    ),
  },
  hosts: {
    file: '/etc/resolv.conf',
    symbols: withReentrant('getaddrinfo getaddrinfo_a getnameinfo gethostbyname gethostbyname2 gethostbyaddr'),
  },
  services: {
    file: '/etc/services',
    symbols: withReentrant('getservbyname getservbyport getservent getaddrinfo getnameinfo'),
  },
  protocols: { file: '/etc/protocols', symbols: withReentrant('getprotobyname getprotobynumber getprotoent') },
};

/** Modules that know only hosts, and that know only accounts. Any other is asked about everything. */
const HOST_MODULES = /^(dns|resolve|myhostname|mdns.*|wins|libvirt.*)$/;
const ACCOUNT_MODULES = /^(compat|systemd|extrausers|winbind|altfiles|cache)$/;

/** All that look-ups need but passwd and group, which are written last. */
export const nss: ImageRule = {
  id: 'system/nss',
  switch: 'nss',
  *find(objects, context) {
    const { source, nssModules, keepAccounts } = context;
    const find = (kind: keyof typeof LOOKUPS) => findLookup(context, objects, kind);
    const copy = (path: string, grounds: Grounds): Need => ({
      files: isTaken(context, path) ? [] : [path],
      ...grounds,
    });
    const services = find('services');
    // The two go together, which spares reading every library's imports for the sake of 3 KB.
    const protocols = services ?? find('protocols');
    if (services) yield copy(LOOKUPS.services.file, services);
    if (protocols) yield copy(LOOKUPS.protocols.file, protocols);
    const given = nssModules && ({ confidence: 'declared', evidence: '--nss-modules' } as const);
    const grounds = find('accounts') ?? protocols ?? find('hosts') ?? given;
    if (!grounds) return;

    const own = keepAccounts && !nssModules ? readText(source, NSSWITCH) : undefined;
    const modules = own === undefined ? (nssModules ?? DEFAULT_MODULES) : modulesIn(own);
    if (own !== undefined) yield copy(NSSWITCH, grounds);
    else if (nssModules || !isTaken(context, NSSWITCH))
      yield { generated: NSSWITCH, node: newFile(formatNsswitch(modules)), ...grounds };

    // musl has no modules.
    for (const [loader, caller] of new Map(objects.toReversed().map((object) => [object.map.loader, object]))) {
      if (loader?.libc !== 'glibc') continue;
      const hasBuiltIns = Number(loader.version?.split('.')[1]) >= BUILT_IN_SINCE;
      for (const module of modules.filter((each) => !(hasBuiltIns && DEFAULT_MODULES.includes(each)))) {
        const library = `libnss_${module}.so.2`;
        if (findLibrary(caller, library)) yield { library, caller, ...grounds };
        else if (nssModules) yield { warning: `the source has no ${library} for --nss-modules ${module}` };
      }
    }
  },
};

/** Why the image needs this kind of look-up, if it does. */
export function findLookup(
  context: Context,
  objects: readonly BundledObject[],
  kind: keyof typeof LOOKUPS,
): Grounds | undefined {
  const { file, symbols } = LOOKUPS[kind];
  const readsItself = (object: BundledObject) =>
    object.role === 'program' &&
    !object.map.loader &&
    pathsIn(object, ['/etc/']).some((path) => path.includes(file) || path === NSSWITCH);
  const isTraced = kind === 'accounts' && context.traced?.readsAccounts;
  return (
    findGrounds(objects, (object) => (readsItself(object) ? file : firstImport(object, symbols))) ??
    askedFor(context, 'nss') ??
    (isTraced ? { confidence: 'declared', evidence: 'traced' } : undefined)
  );
}

function formatNsswitch(modules: readonly string[]): string {
  const line = (database: string, ...unfit: RegExp[]) => {
    const fitting = modules.filter((module) => !unfit.some((pattern) => pattern.test(module)));
    return `${database}: ${fitting.join(' ') || 'files'}\n`;
  };
  return [
    ...['passwd', 'group'].map((database) => line(database, HOST_MODULES)),
    line('hosts', ACCOUNT_MODULES),
    ...['networks', 'protocols', 'services'].map((database) => line(database, HOST_MODULES, ACCOUNT_MODULES)),
  ].join('');
}

function modulesIn(nsswitch: string): string[] {
  const lines = nsswitch.match(/^\s*(passwd|group|hosts|services|protocols):[^#\n]*/gm) ?? [];
  return [...new Set(lines.flatMap((line) => line.replace(/^[^:]*:|\[.*?\]/g, ' ').match(/[\w-]+/g) ?? []))];
}
