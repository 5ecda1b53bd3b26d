// What says who the builder is and how it finds others. An image gets its own from us, or from the engine.

const ACCOUNTS = /^\/etc\/(passwd|group|nsswitch\.conf)$/;
const MACHINE =
  /^\/(etc\/(hosts|hostname|resolv\.conf|machine-id|mtab|ld\.so\.(cache|preload))|var\/lib\/dbus\/machine-id|\.dockerenv)$/;
/** What only the builder's own nsswitch.conf asked for. The nss rule adds the modules that the image's names. */
const NAME_SERVICES = /\/libnss_\w+\.so\.2$|^\/run\/(systemd|nscd)(\/|$)/;

export function isAccountFile(path: string): boolean {
  return ACCOUNTS.test(path);
}

export function isIdentity(path: string): boolean {
  return ACCOUNTS.test(path) || MACHINE.test(path) || NAME_SERVICES.test(path);
}
