import { type ImagePath, nameOf } from '../root/paths.js';
import { ECOSYSTEMS } from './ecosystems/index.js';
import type { SwitchName } from './switches.js';

// What a path is for, going by where it is: the Filesystem Hierarchy Standard, and how distributions extend it.

const LIB = String.raw`lib(?:32|64|x32)?(?:/[\w]+-linux-\w+)?`;
const PREFIX = '(?:/usr(?:/local)?)?';

const moduleFolders = (where: 'anywhere' | 'share' | 'lib') =>
  `(?:${ECOSYSTEMS.flatMap((each) => each.moduleFolders?.[where]?.source ?? []).join('|')})`;
/** Where interpreters look for modules. Each thing in one is for whichever script imports it. */
const MODULE_FOLDER = `.*?/${moduleFolders('anywhere')}|${PREFIX}/share/${moduleFolders('share')}|${PREFIX}/${LIB}/${moduleFolders('lib')}`;
/** Folders in which each program has a file or a folder of its own. */
const SHARED_FOLDER = `${PREFIX}/(?:share(?:/(?:misc|games|dict|xml|sgml|javascript))?|libexec|${LIB}(?:/jvm)?|etc(?:/default)?)|/var/(?:lib|log|cache|spool|www)|/opt|/srv`;

/** One of those folders, with the first captured if it is for modules, and then the name in it, if the path goes on. */
const UNIT = new RegExp(`^(?:(${MODULE_FOLDER})|${SHARED_FOLDER})(/[^/]+|$)`);
const COMMAND = new RegExp(`^${PREFIX}/(?:s?bin|games)/[^/]+$`);
const LIBRARY = new RegExp(String.raw`^${PREFIX}/${LIB}/(?:lib|ld-)[^/]*\.so(?:\.[^/]+)?$`);

const NEVER =
  /^\/(usr\/(local\/)?(share\/(doc(-base)?|gtk-doc|man|info|help|locale|licenses|lintian|bug|menu|pkgconfig|gir-1\.0|vala|gcc(-\d+)?)|include|lib\/(debug|\.build-id))|boot|dev|proc|sys|run)(\/|$)|^(?!\/usr\/share\/).*\.a$/;
/** Copies of every zone with and without leap seconds, a link to the builder's own zone, and what interpreters can do without. */
const SPARE = new RegExp(
  ['^/usr/share/zoneinfo/(right|posix|localtime)(/|$)', ...ECOSYSTEMS.flatMap(({ spare }) => spare?.source ?? [])].join(
    '|',
  ),
);
/** Not for a module's own folders: `django.test` and `botocore.docs` are imported like any other. */
const FOR_DEVELOPERS =
  /\/(docs?|man|examples?|demos?|tests?|testsuite|test-?data|include|pkgconfig|cmake)(\/|$)|\/(README|CHANGELOG|ChangeLog|NEWS|TODO)[^/]*$|\.(pc|mo|qm|o)$|_test\.go$/;

/** What a package installs for the sake of another program: an init system, a desktop, a shell, an editor. */
const INTEGRATION = new Set(
  [
    'systemd init init.d runit sv udev dbus-1 polkit-1 initramfs-tools binfmts network ppp ufw logcheck apport',
    'logrotate.d tmpfiles.d sysusers.d sysctl.d modprobe.d binfmt.d insserv.conf.d rsyslog.d',
    'security apparmor.d pam pam.d pam-configs apt dpkg debhelper debianutils apache2 lighttpd nginx',
    'X11 xdg applications application-registry appdata metainfo icons pixmaps mime mime-info dictionaries-common',
    'skel profile.d bash_completion.d bash-completion zsh fish tabset vim emacs emacsen-common gdb aclocal',
  ].flatMap((names) => names.split(' ')),
);
const MORE_INTEGRATION = /^(rc.\.d|cron\..*|engines-[\d.]+)$/;

/** Files that a switch of their own looks after. */
const SWITCHED: readonly (readonly [SwitchName, RegExp])[] = [
  ['tzdata', /^\/usr\/share\/zoneinfo(\/|$)/],
  ['certs', /^\/(etc\/(ssl\/certs|pki\/(tls\/certs|ca-trust)|ca-certificates)|usr\/share\/ca-certificates)/],
  ['locale', /^\/usr\/(lib\/locale|share\/i18n)(\/|$)/],
  ['gconv', /\/gconv(\/|$)/],
  ['terminfo', /\/terminfo(\/|$)/],
  ['nss', /^\/etc\/(services|protocols|rpc)$/],
];

/** What describes the builder and not the program. A container engine supplies some of it, and we generate the rest. */
const OF_THE_BUILDER =
  /^\/etc\/((passwd|group|g?shadow|subuid|subgid)-?|hosts|hostname|resolv\.conf|nsswitch\.conf|machine-id|mtab|fstab|localtime|timezone|environment|ld\.so\..*|ld-musl-.*|.*[-_](release|version)|alternatives|ssl\/private(\/.*)?)$|^\/usr\/lib\/os-release$|^\/var\/lib\/(dpkg|rpm)(\/|$)/;

/** What tells who the builder is and where it gets its packages: host keys, its self-signed certificate, its mirrors. */
const IDENTITY =
  /^\/etc\/(.*_host_(\w+_)?key[^/]*|.*snakeoil[^/]*|mailname|hostid|machine-info|apt\/(sources\.list|auth\.conf).*|apt\/apt\.conf\.d\/[^/]*prox[^/]*|yum\.repos\.d.*|apk\/repositories)$|^\/var\/lib\/(dbus\/machine-id|apt\/lists\/.+_.*)$/;

/**
 * The file or folder that `path` is part of, and that stands or falls as one: /usr/share/bison for
 * /usr/share/bison/m4sugar/m4sugar.m4. A folder that many programs share is part of none.
 */
export function unitOf(path: string): ImagePath | undefined {
  const match = UNIT.exec(path);
  return match?.[2] ? (match[0] as ImagePath) : undefined;
}

/** False for documentation, headers, static archives, translations and test suites. */
export function isRuntimeFile(path: string): boolean {
  if (NEVER.test(path) || isSpare(path)) return false;
  const match = UNIT.exec(path);
  return !match || match[1] !== undefined || match[0] === path || !FOR_DEVELOPERS.test(path.slice(match[0].length));
}

/** What is left out even of a tree that is declared. */
export function isSpare(path: string): boolean {
  return SPARE.test(path);
}

export function isModule(path: string): boolean {
  const match = UNIT.exec(path);
  return Boolean(match?.[1] && match[2]);
}

export function isCommand(path: string): boolean {
  return COMMAND.test(path);
}

/** A library that the loader finds by name. Whoever needs it brings it. */
export function isPublicLibrary(path: string): boolean {
  return LIBRARY.test(path);
}

export function isIntegration(unit: string): boolean {
  const name = nameOf(unit);
  return INTEGRATION.has(name) || MORE_INTEGRATION.test(name) || unit.startsWith('/etc/default/');
}

export function switchFor(path: string): SwitchName | undefined {
  return SWITCHED.find(([, pattern]) => pattern.test(path))?.[0];
}

export function isIdentity(path: string): boolean {
  return IDENTITY.test(path);
}

export function isOfTheBuilder(path: string): boolean {
  return OF_THE_BUILDER.test(path) || isIdentity(path);
}
