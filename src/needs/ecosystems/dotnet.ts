import type { BundledObject } from '../../plan/plan.js';
import { type ImagePath, nameOf, parentOf } from '../../root/paths.js';
import { readHead, readText } from '../../root/read.js';
import { listFolder, resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { childrenOf } from '../evidence/files.js';
import { readManifest } from '../evidence/json.js';
import { sonamesFor } from '../evidence/source-text.js';
import { mentions, scriptAt } from '../evidence/strings.js';
import type { Need, Target } from '../rule.js';
import { ZONEINFO } from '../system/tzdata.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import type { Application, Constants, Place, Release } from './language.js';

/** What an application's runtimeconfig.json says. */
interface Options {
  readonly framework?: Reference;
  readonly frameworks?: readonly Reference[];
  readonly configProperties?: Readonly<Record<string, unknown>>;
}

interface Reference {
  readonly name?: unknown;
  readonly version?: unknown;
}

const BASE = 'Microsoft.NETCore.App';
const INSTALLATIONS = ['/usr/share/dotnet', '/usr/lib/dotnet', '/usr/lib64/dotnet'];
/** Only debuggers and tracers load these. */
const SPARE = /\/(createdump|libmscord(accore|bi)\.so|libcoreclrtraceptprovider\.so)$/;
const MAX_ASSEMBLY_BYTES = 8_000_000;
const DECLARED = { confidence: 'declared', evidence: 'runtimeconfig.json' } as const;

export const dotnet: Ecosystem = {
  id: 'dotnet',
  program: /^dotnet$/,
  sourcePackages: /^dotnet/,
  ownFolder: /^dotnet$/,
  locate,
  language: {
    sources: /\.dll$/,
    conventions: /^(appsettings[\w.]*\.json|wwwroot)$/,
    variables: ['DOTNET_ROOT', 'DOTNET_SYSTEM_GLOBALIZATION_INVARIANT'],
    startersOf: (file, { variables }) =>
      file.endsWith('.dll')
        ? [['dotnet'], ...[variables.get('DOTNET_ROOT') ?? [], INSTALLATIONS].flat().map((home) => [`${home}/dotnet`])]
        : [],
    readCompiled,
    releaseOf,
  },
};

/** Nothing of an installation is needed until an application says which frameworks it runs on. */
function locate({ root, core }: Host): Runtime | undefined {
  const home = parentOf(core.path);
  if (!resolveFolder(root, `${home}/host/fxr`)) return undefined;
  return {
    name: '.NET',
    paths: [],
    *needsOf(application: Application) {
      const programs = application.sources.filter(
        (path) => resolveFile(root, settingsOf(path)) ?? resolveFile(application.root, settingsOf(path)),
      );
      if (/^(run|watch|test)$/.test(application.args[0] ?? ''))
        yield {
          warning: `dotnet ${application.args[0]} needs the SDK, which is left out: run what dotnet publish makes`,
        };
      for (const program of programs) {
        yield { files: filesOf(application.root, program), ...DECLARED };
        yield* runtimeFor(application, optionsOf(application.root, program), home, core);
      }
    },
  };
}

/** A native launcher: with its assembly beside it, or with all in the one file. */
function releaseOf(launcher: Target, place: Place): Release | undefined {
  const { root, variables } = place;
  const { path, elf, object } = launcher;
  const entry = elf && resolveFile(root, settingsOf(path)) && resolveFile(root, `${path}.dll`)?.path;
  if (!entry && !((elf && mentions(launcher, 'GlobalizationNative_')) || (elf && mentions(launcher, 'libhostfxr.so'))))
    return undefined;

  const isSelfContained =
    resolveFile(root, `${parentOf(path)}/libcoreclr.so`) ||
    !mentions(launcher, 'libhostfxr.so') ||
    mentions(launcher, 'GlobalizationNative_');
  const registered = readText(root, '/etc/dotnet/install_location')?.trim();
  const homes = [variables.get('DOTNET_ROOT') ?? [], registered ?? [], INSTALLATIONS].flat();
  const home = isSelfContained ? undefined : homes.find((each) => resolveFolder(root, `${each}/host/fxr`));
  // The settings of a single file are inside it, so it gets every framework.
  const everything = { frameworks: listFolder(root, `${home}/shared`).map((name) => ({ name })) };
  const options = entry ? optionsOf(root, path) : everything;
  const beside = childrenOf(root, parentOf(path), /^(appsettings[\w.]*\.json|wwwroot)$/);
  const needs = [
    { trees: entry ? filesOf(root, entry) : beside, ...DECLARED },
    { files: home ? childrenOf(root, '/etc/dotnet', /^install_location/) : [], ...DECLARED },
    ...runtimeFor(place, options, home, object),
  ];
  return { entry: entry ?? path, needs };
}

/** The frameworks in `home` that `options` names, and what every .NET program loads from the system. */
function* runtimeFor(
  { root, variables }: Place,
  options: Options | undefined,
  home: string | undefined,
  caller: BundledObject,
): Generator<Need> {
  if (!options)
    return yield { warning: 'cannot tell which .NET frameworks are needed: runtimeconfig.json is not JSON' };
  if (home !== undefined) {
    yield { trees: [`${home}/host/fxr/${newest(listFolder(root, `${home}/host/fxr`))}`], ...DECLARED };
    const references = referencesIn(options);
    for (const { name, version = '' } of references) {
      const installed = listFolder(root, `${home}/shared/${name}`);
      // The latest patch of the version that it asks for, or failing that whatever it may roll forward to.
      const series = String(version).replace(/^(\d+\.\d+\.).*/, '$1');
      const chosen = newest(installed.filter((each) => each.startsWith(series))) ?? newest(installed);
      if (chosen === undefined) yield { warning: `${home} has no ${name} ${version}, which the application runs on` };
      const folder = `${home}/shared/${name}/${chosen}`;
      yield { trees: [folder], unwanted: SPARE, ...DECLARED };
      if (name !== BASE && !references.some((each) => each.name === BASE))
        references.push({ name: BASE, version: chosen });
    }
  }
  const isInvariant =
    options.configProperties?.['System.Globalization.Invariant'] === true ||
    /^(1|true)$/i.test(variables.get('DOTNET_SYSTEM_GLOBALIZATION_INVARIANT') ?? '');
  for (const name of ['ssl', ...(isInvariant ? [] : ['icuuc', 'icui18n'])]) {
    const library = newest(sonamesFor(caller, name));
    if (library) yield { library, caller, confidence: 'declared', evidence: 'loaded by .NET' };
  }
  yield { trees: [ZONEINFO], confidence: 'likely', evidence: 'TimeZoneInfo' };
}

/** An application's own assembly has its strings in UTF-16, and the names of what it calls and loads in UTF-8. */
function readCompiled(root: Root, path: ImagePath): Constants {
  const file = resolveFile(root, settingsOf(path)) && resolveFile(root, path);
  const text = file ? readHead(file.node, MAX_ASSEMBLY_BYTES).toString('latin1') : '';
  const runs = [...text.matchAll(/(?:[ -~]\0){2,200}/g)].map(([run]) => run.replaceAll('\0', ''));
  const literals = [...new Set(runs)];
  return {
    literals,
    commands: text.includes('\0System.Diagnostics.Process\0')
      ? literals.filter((each) => /^[\w./-]+$/.test(each))
      : undefined,
    libraries: text.match(/(?<=\0)lib[\w+-]+(\.so(\.\d+)*)?(?=\0)/g) ?? [],
  };
}

/** An assembly with its settings and the assemblies that they list, for when its folder does not come whole. */
function filesOf(root: Root, program: ImagePath): string[] {
  const dependencies = program.replace(/\.dll$/, '.deps.json');
  const listed = scriptAt(root, dependencies).match(/(?<=")[^"]+\.(dll|so)(?=")/g) ?? [];
  const spellings = listed.filter((each) => !each.includes('..')).flatMap((each) => [each, nameOf(each)]);
  return [program, settingsOf(program), dependencies, ...spellings.map((each) => `${parentOf(program)}/${each}`)];
}

function settingsOf(program: string): string {
  return `${program.replace(/\.dll$/, '')}.runtimeconfig.json`;
}

function optionsOf(root: Root, program: string): Options | undefined {
  const settings = readManifest<{ runtimeOptions: Options }>(root, settingsOf(program));
  return settings && { ...settings.runtimeOptions };
}

function referencesIn({ framework, frameworks }: Options): Reference[] {
  return [framework ?? [], frameworks ?? []].flat().filter((each) => typeof each?.name === 'string');
}

function newest(versions: readonly string[]): string | undefined {
  return [...versions].sort((a, b) => a.localeCompare(b, 'en', { numeric: true })).at(-1);
}
