import { join } from 'shlex';
import { childOf, type ImagePath, imagePath, isWithin, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import { pathsIn } from '../evidence/strings.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

const LOADS =
  /\b((use|require)\s+((base|parent|Mojo::Base)\b[^;]{0,200}|[A-Za-z][\w:]*)|(requires|extends|with)[ (]+['"][\w:]+)/g;

export const perl: Ecosystem = {
  id: 'perl',
  program: /^perl(5[\d.]*(-.*)?)?$/,
  library: /^libperl\.so/,
  sourcePackages: /^perl$/,
  moduleFolders: { anywhere: /vendor_perl/, share: /perl5/, lib: /perl5\/[\d.]+/ },
  spare: /\.pod$/,
  locate,
  language: {
    sources: /\.(pl|pm|psgi)$/,
    manifests: /^(cpanfile|Makefile\.PL|Build\.PL|dist\.ini)$/,
    built: /^local$/,
    modulePath: ['PERL5LIB'],
    spawning: {
      // `open(my $out, "sort $file |")` and `open(my $out, '-|', 'sort', $file)`.
      shell: /\b(?:system|qx|open[ (][^,\n]+,(?=\s*"(?:\|[^-]|[^"\n]+[^-]\|\s*")))/,
      direct: /\bexec|['"](?:-\||\|-)['"]\s*,/,
      hasBackticks: true,
    },
    runBy: (tool, [verb, ...rest], { workingFolder }) =>
      tool === 'carton' && verb === 'exec'
        ? { lines: [join(rest.filter((word) => word !== '--'))], path: [`${workingFolder}/local/bin`] }
        : undefined,
    startersOf: (file) => (file.endsWith('.pl') ? [['perl']] : []),
  },
};

/** Perl has @INC compiled in, unless it was built to be moved; then it is under its prefix. */
function locate({ root, program, core, isPackaged }: Host): Runtime | undefined {
  const prefix = prefixOf(program.path) ?? '/usr';
  const compiled = pathsIn(core, ['/usr/', '/etc/', '/opt/', `${prefix}/`]).filter((path) =>
    /\/(lib(64)?|share|etc)\/(.*perl|5\.)/.test(path),
  );
  const moved =
    isPackaged || prefix === '/usr'
      ? []
      : ['lib', 'share'].flatMap((lib) => childrenOf(root, `${prefix}/${lib}`, /^(perl5?|site_perl|5\.[\d.]+)$/));
  const folders = [...new Set([...compiled, ...moved])].filter((path) => resolveFolder(root, path));
  const isStandard = (folder: string) =>
    isWithin(folder, '/etc') || ['strict.pm', 'Config.pm'].some((name) => resolveFile(root, `${folder}/${name}`));
  if (folders.length === 0) return undefined;

  const others = isPackaged || prefix === '/usr' ? folders.filter((folder) => !isStandard(folder)) : [];
  return {
    name: 'Perl library',
    paths: folders.filter((folder) => !others.includes(folder)),
    unwanted: /\/CORE\/.*\.h$|\/pod$/,
    needsOf({ root, sources, entries, folders: projects, variables }) {
      const near = entries.map(parentOf).flatMap((folder) => [folder, `${folder}/lib`, `${folder}/../lib`]);
      const listed = variables.get('PERL5LIB')?.split(':') ?? [];
      const search = [...near, ...projects.map((folder) => `${folder}/lib`), ...listed, ...others];
      const listedModules = projects.map((folder) => childOf(folder, 'cpanfile'));
      // What cpanm has installed is there for this program.
      const installed = others.filter((folder) => isWithin(folder, '/usr/local')).map((each) => imagePath(each));
      return [{ modules: [...installed, ...usedBy(root, [...sources, ...listedModules], search)] }];
    },
  };
}

/** The modules in `folders` that the scripts use, and that those use, each with what lies below its name. */
function usedBy(root: Root, scripts: readonly ImagePath[], folders: readonly string[]): ImagePath[] {
  const found = new Set(scripts);
  for (const source of found) {
    // DBI loads the driver that a data source names.
    const text = readText(root, source)?.replace(/\bdbi:(\w+)/gi, 'use DBD::$1 ');
    const statements = text?.match(LOADS) ?? [];
    for (const name of statements.flatMap((statement) => statement.match(/[A-Za-z][\w:]*/g)?.slice(1) ?? [])) {
      const stem = name.replaceAll('::', '/');
      const folder = folders.find((each) => resolveFile(root, `${each}/${stem}.pm`));
      if (folder === undefined) continue;
      const parts = [
        resolveFile(root, `${folder}/${stem}.pm`)?.path,
        resolveFolder(root, `${folder}/${stem}`),
        resolveFolder(root, `${folder}/auto/${stem}`),
      ];
      for (const path of parts) if (path) found.add(path);
    }
  }
  return [...found].slice(scripts.length);
}
