import { join } from 'shlex';
import { fromFolder, type ImagePath, isWithin, parentOf } from '../../root/paths.js';
import { readText } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import { sonamesFor } from '../evidence/source-text.js';
import { scriptAt } from '../evidence/strings.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Application, ApplicationNeed, Delegated, Place } from './language.js';

/** Where `gem install` puts gems on Debian, on RPM systems and in the official image. */
const GEM_HOMES = ['/var/lib/gems', '/usr/local/share/gems', '/usr/local/lib/site_ruby', '/usr/local/bundle'];

const SPARE = /\/gems\/([\d.]+\/)?(cache|doc|build_info)$|\/gems\/[^/]+-\d[^/]*\/(test|spec|sample|ext\/.*\.[cho])$/;
const GEM_VARIABLES = ['GEM_HOME', 'GEM_PATH', 'BUNDLE_PATH', 'BUNDLE_APP_CONFIG'];

export const ruby: Ecosystem = {
  id: 'ruby',
  program: /^ruby[\d.]*(-mri)?$/,
  followsLocale: true,
  library: /^libruby/,
  sourcePackages: /^ruby([\d.]*|gems)$/,
  moduleFolders: { anywhere: /vendor_ruby|rubygems-integration|gems(?:\/[\d.]+)?\/gems/ },
  locate,
  language: {
    sources: /\.(rb|ru|rake|gemspec)$|\/Gemfile$/,
    manifests: /^(Gemfile|gems\.rb|config\.ru)$/,
    conventions: /^(Gemfile(\.lock)?|config\.ru|config|\.bundle|vendor)$/,
    built: /^(vendor|\.bundle|bundle|assets|packs|builds)$/,
    modulePath: ['RUBYLIB'],
    variables: [...GEM_VARIABLES, 'BUNDLE_GEMFILE', 'BUNDLE_WITHOUT', 'BUNDLE_DEPLOYMENT'],
    spawning: {
      direct: /(?<![.\w])(?:exec|spawn)|\bOpen3\.\w+|\b(?:IO\.popen|Process\.spawn)/,
      shell: /(?<![.\w])system/,
      hasBackticks: true,
    },
    startersOf: (file) => (file.endsWith('.rb') ? [['ruby']] : []),
    runBy,
  },
};

/** Much of Ruby's standard library is gems, so the gems under its prefix come too. */
function locate({ root, core }: Host): Runtime | undefined {
  const prefix = prefixOf(core.path) ?? '/usr';
  const libraries = ['lib', 'lib64', 'share'].map((name) => `${prefix}/${name}`);
  const folders = [...libraries, ...childrenOf(root, `${prefix}/lib`, /-linux-/)];
  const paths = folders.flatMap((folder) => childrenOf(root, folder, /^(ruby|gems|rubygems|rubygems-integration)$/));
  if (paths.length === 0) return undefined;
  return {
    name: 'Ruby library',
    paths,
    unwanted: SPARE,
    needsOf,
  };
}

function* needsOf({
  root,
  sources,
  folders,
  variables,
  workingFolder,
  interpreter,
}: Application): Generator<ApplicationNeed> {
  const homes = gemHomesOf({ root, variables, workingFolder: folders[0] ?? workingFolder });
  const isElsewhere = (home: string) => !folders.some((folder) => isWithin(home, folder));
  yield {
    modules: homes.filter(isElsewhere).flatMap((home) => childrenOf(root, home, /^(?!cache$)/)),
    unwanted: SPARE,
  };
  yield { modules: requiredBy(root, sources) };

  const locked = folders.map((folder) => readText(root, `${folder}/Gemfile.lock`) ?? '').join('\n');
  const code = sources.map((path) => scriptAt(root, path)).join('\n');
  if (/^ +tzinfo /m.test(locked) || /tzinfo|active_support|ENV\[.TZ.\]/.test(code))
    yield { trees: [ZONEINFO], confidence: 'likely', evidence: 'time zones' };
  for (const [, name = ''] of code.matchAll(/\bffi_lib[ ([]+['"]([\w+-]+)['"]/g)) {
    for (const library of sonamesFor(interpreter, name))
      yield { library, caller: interpreter, confidence: 'likely', evidence: 'ffi_lib' };
  }
}

/** The usual places, and those that variables or Bundler's settings name. */
function gemHomesOf({ root, variables, workingFolder }: Place): string[] {
  const home = variables.get('HOME') ?? '/root';
  const named = GEM_VARIABLES.flatMap((name) => variables.get(name)?.split(':') ?? []);
  const settings = [variables.get('BUNDLE_APP_CONFIG') ?? '.bundle', `${home}/.bundle`].map((folder) =>
    readText(root, `${fromFolder(workingFolder, folder)}/config`),
  );
  const set = settings.flatMap((text) => /^BUNDLE_PATH: *["']?([^"'\r\n]+)/m.exec(text ?? '')?.[1] ?? []);
  const personal = ['.bundle', '.gem/ruby', '.local/share/gem/ruby'].map((folder) => `${home}/${folder}`);
  return [...GEM_HOMES, ...personal, ...[...named, ...set].map((each) => fromFolder(workingFolder, each))];
}

/** `bundle exec puma` runs a gem's command. */
function runBy(tool: string, [verb, ...rest]: readonly string[], place: Place): Delegated | undefined {
  if (!/^bundler?[\d.]*$/.test(tool) || verb !== 'exec') return undefined;
  const homes = [`${place.workingFolder}/vendor/bundle`, ...gemHomesOf(place)];
  const versioned = homes.flatMap((home) => childrenOf(place.root, `${home}/ruby`, /^\d/));
  return { lines: [join(rest)], path: [...homes, ...versioned].map((home) => `${home}/bin`) };
}

/** The files that the scripts load with `require_relative`, and that those do. */
function requiredBy(root: Root, scripts: readonly ImagePath[]): ImagePath[] {
  const found = new Set(scripts);
  for (const source of found) {
    for (const [, name = ''] of readText(root, source)?.matchAll(
      /\brequire(?:_relative[ (]+|[ (]+(?=['"]\.\/))['"]([^'"]+?)(?:\.rb)?['"]/g,
    ) ?? []) {
      const stem = `${parentOf(source)}/${name}`;
      for (const path of [resolveFile(root, `${stem}.rb`)?.path, resolveFolder(root, stem)]) if (path) found.add(path);
    }
  }
  return [...found].slice(scripts.length);
}
