import { fromFolder, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import { pathsIn, scriptAt } from '../evidence/strings.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Application } from './language.js';

const LIBRARIES = '/usr/share/php';
const INCLUDE = /\b(?:require|include)(?:_once)?[\s(]*(__DIR__\s*\.\s*)?['"]([^'"\n]+)['"]/g;

export const php: Ecosystem = {
  id: 'php',
  program: /^php(-cgi|-fpm|dbg)?[\d.]*$/,
  library: /^libphp/,
  moduleFolders: { share: /php/ },
  locate,
  language: {
    sources: /\.(php|phar)$/,
    manifests: /^composer\.json$/,
    conventions: /^(vendor|index\.php)$/,
    built: /^(vendor|cache|var|storage)$/,
    variables: ['PHP_INI_SCAN_DIR'],
    // PHP starts every command through a shell.
    spawning: { shell: /(?<![>:\w$])(?:exec|shell_exec|system|passthru|popen|proc_open)/ },
    startersOf: (file) => (/\.(php|phar)$/.test(file) ? [['php']] : []),
  },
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
    *needsOf(application) {
      yield { modules: requiredBy(application) };
      // Frameworks start their servers and workers through this package.
      if (application.folders.some((folder) => resolveFolder(root, `${folder}/vendor/symfony/process`)))
        yield { command: '/bin/sh', confidence: 'likely', evidence: 'symfony/process' };
    },
  };
}

/** What the code includes from beside it or from the distribution's libraries, and what the former includes in turn. */
function requiredBy({ root, sources }: Application): ImagePath[] {
  const found = new Set(sources);
  for (const source of found) {
    const text = isWithin(source, LIBRARIES) ? '' : scriptAt(root, source);
    for (const [, isBeside, name = ''] of text.matchAll(INCLUDE)) {
      const places = isBeside
        ? [`${parentOf(source)}/${name}`]
        : [parentOf(source), LIBRARIES].map((folder) => fromFolder(folder, name));
      const [file] = places.flatMap((path) => resolveFile(root, path)?.path ?? []);
      // Composer's loader finds every class for itself.
      if (file) found.add(file.endsWith('/vendor/autoload.php') ? parentOf(file) : file);
    }
  }
  return [...found].slice(sources.length);
}
