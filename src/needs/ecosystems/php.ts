import { childrenOf, prefixOf } from '../evidence/files.js';
import { pathsIn } from '../evidence/strings.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

export const php: Ecosystem = {
  id: 'php',
  program: /^php(-cgi|-fpm|dbg)?[\d.]*$/,
  library: /^libphp/,
  moduleFolders: { share: /php/ },
  locate,
};

/** PHP has the folders of its extensions and its settings compiled in. */
function locate({ root, program, core, isPackaged }: Host): Runtime {
  const prefix = prefixOf(program.path) ?? '/usr';
  const named = pathsIn(core, ['/usr/', '/etc/', '/opt/', '/var/lib/', `${prefix}/`]);
  const isOwn = (path: string) =>
    /\/(etc\/php|lib(64)?\/php[^/]*\/(\d{8}|modules|extensions|sessions?)|no-debug-)/.test(path);
  const moved =
    isPackaged || prefix === '/usr'
      ? []
      : [
          `${prefix}/lib/php/extensions`,
          ...childrenOf(root, `${prefix}/lib/php`, /^\d{8}$/),
          ...childrenOf(root, `${prefix}/etc`, /^php/),
          `${prefix}/lib/php.ini`,
        ];
  // Distributions build it to use the system's time zones, and then it has none of its own, not even UTC.
  const zones = named.some((path) => path.startsWith(ZONEINFO)) ? [ZONEINFO] : [];
  const pool = /fpm/.test(program.path) ? childrenOf(root, '/etc', /^php-fpm/) : [];
  return {
    name: 'PHP extensions and settings',
    paths: [...named.filter(isOwn), '/etc/php.ini', ...pool, ...moved, ...zones],
  };
}
