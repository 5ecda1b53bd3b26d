import { addLibrary } from '../../plan/add.js';
import type { BundledObject, Reason } from '../../plan/plan.js';
import { readText } from '../../root/read.js';
import { type Context, findReason, importedBy, type Rule } from '../context.js';
import { addUnlessTaken, generate, isTaken } from '../generate.js';
import { pathsIn } from '../text.js';

const NSSWITCH = '/etc/nsswitch.conf';
const DEFAULT_MODULES = ['files', 'dns'];

const withReentrant = (names: string) => names.split(' ').flatMap((name) => [name, `${name}_r`]);

/** Each kind of look-up: its functions, and the file that a program with no libc to ask reads itself. */
const LOOKUPS = {
  accounts: {
    file: '/etc/passwd',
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
export const nss: Rule = (context, objects) => {
  const { plan } = context;
  const find = (kind: keyof typeof LOOKUPS) => findLookup(context, objects, kind);
  const services = find('services');
  // The two go together, which spares reading every library's imports for the sake of 3 KB.
  const protocols = services ?? find('protocols');
  if (services) addUnlessTaken(plan, LOOKUPS.services.file, services);
  if (protocols) addUnlessTaken(plan, LOOKUPS.protocols.file, protocols);
  const reason =
    find('accounts') ?? protocols ?? find('hosts') ?? (context.nssModules && { rule: 'nss', detail: '--nss-modules' });
  if (!reason) return;

  const own = context.keepAccounts && !context.nssModules ? readText(plan.source, NSSWITCH) : undefined;
  const modules = own === undefined ? (context.nssModules ?? DEFAULT_MODULES) : modulesIn(own);
  if (own !== undefined) addUnlessTaken(plan, NSSWITCH, reason);
  else if (context.nssModules || !isTaken(plan, NSSWITCH)) generate(plan, NSSWITCH, formatNsswitch(modules), reason);

  const callers = new Map(objects.toReversed().map((object) => [object.map.loader, object]));
  for (const caller of callers.values()) addModules(context, caller, modules, reason);
};

/** Why the image needs this kind of look-up, if it does. */
export function findLookup(
  context: Context,
  objects: readonly BundledObject[],
  kind: keyof typeof LOOKUPS,
): Reason | undefined {
  const { file, symbols } = LOOKUPS[kind];
  const isStatic = ({ role, map }: BundledObject) => role === 'program' && !map.loader;
  const traced =
    kind === 'accounts' && context.plan.traced?.readsAccounts ? { rule: 'nss', detail: 'traced' } : undefined;
  return (
    findReason(context, 'nss', objects, (object) =>
      isStatic(object) && pathsIn(object, ['/etc/']).some((path) => path.includes(file) || path === NSSWITCH)
        ? file
        : importedBy(object, symbols),
    ) ?? traced
  );
}

/** Since 2.34 glibc has `files` and `dns` inside it. musl has no modules. */
function addModules(
  { plan, nssModules }: Context,
  caller: BundledObject,
  modules: readonly string[],
  reason: Reason,
): void {
  const { loader } = caller.map;
  if (loader?.libc !== 'glibc') return;
  const hasBuiltIns = Number(loader.version?.split('.')[1]) >= 34;
  for (const module of modules.filter((each) => !(hasBuiltIns && DEFAULT_MODULES.includes(each)))) {
    const name = `libnss_${module}.so.2`;
    if (!addLibrary(plan, name, caller, reason) && nssModules)
      plan.job.warn(`the source has no ${name} for --nss-modules ${module}`);
  }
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
