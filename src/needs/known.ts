import { nameOf } from '../root/paths.js';
import { childrenOf, execChain, onPath, prefixOf } from './evidence/files.js';
import { librariesOf, sonameOf } from './evidence/objects.js';
import { commandsOf } from './packages/contents.js';
import { libraryData } from './packages/library-data.js';
import { texmfFor } from './packages/texmf.js';
import type { Context, Need, Rule, Target } from './rule.js';
import { modulesOf } from './system/gconv.js';

/** What one library or program is known to need, where no general evidence shows it. Each row has a test by its id. */
interface Fact {
  readonly id: string;
  /** When it applies: to a library or helper at any depth by its soname or name, or to a program by its file name or a library of its. */
  readonly library?: RegExp;
  readonly program?: RegExp;
  readonly linksTo?: RegExp;
  /** What fails without it. */
  readonly why: string;
  /** Commands, by their full path or their name on PATH. */
  readonly commands?: readonly string[];
  /** Libraries that it loads, by soname. */
  readonly libraries?: readonly string[];
  /** What cannot be listed. */
  find?(target: Target, context: Context): Iterable<Need>;
}

const RUN = { confidence: 'likely', evidence: 'run by it' } as const;

const FACTS: readonly Fact[] = [
  {
    id: 'fontconfig',
    library: /^libfontconfig\.so/,
    why: 'it finds no font without its settings, however far down it is',
    find: libraryData.find,
  },
  {
    id: 'awt',
    library: /^libawt_headless\.so/,
    why: 'drawing any text fails without fontconfig, which with its font is too dear to come on a guess',
    libraries: ['libfontconfig.so.1'],
  },
  {
    id: 'kpathsea',
    linksTo: /^libkpathsea\.so/,
    why: "TeX's programs find all their files through it, in packages that they do not depend on",
    find: texmfFor,
  },
  {
    id: 'recode',
    library: /^librecode\.so/,
    why: 'it asks iconv for Latin-1 as it starts, and callers crash if that fails',
    find(_, context) {
      const files = context.switches.gconv === 'auto' && modulesOf(context).get('ISO-8859-1');
      return files ? [{ files, confidence: 'likely', evidence: 'ISO-8859-1' }] : [];
    },
  },
  {
    id: 'cracklib',
    library: /^libcrack\.so/,
    why: 'its installation compiles the dictionary into /var/cache, where other programs keep only what they can do without',
    find: (_, { source }) => [
      { files: childrenOf(source, '/var/cache/cracklib', /_dict\./), confidence: 'likely', evidence: 'its dictionary' },
    ],
  },
  {
    id: 'r',
    library: /^libR\.so/,
    why: 'the byte code of its base packages starts these as it loads and ends',
    commands: ['which', 'uname', 'rm', '/bin/sh'],
  },
  {
    id: 'os-mon',
    library: /^memsup$/,
    why: "Erlang's os_mon, whose helper this is, also runs df in a shell, and stops the node if it cannot",
    commands: ['df', '/bin/sh'],
  },
  {
    id: 'mono',
    program: /^mono(-sgen)?$/,
    why: 'its class library opens every file through this library, which only managed code names',
    libraries: ['libmono-native.so'],
  },
  {
    id: 'composer',
    program: /^composer(\.phar)?$/,
    why: 'it asks a shell for the version control systems, and fails if it cannot start one',
    commands: ['/bin/sh'],
  },
  {
    id: 'tar',
    program: /^tar$/,
    why: '`tar -z` runs the compressor through a shell, and no package depends on what every system has',
    commands: ['gzip', 'bzip2', 'xz', '/bin/sh'],
  },
  {
    id: 'make',
    program: /^((g|b|p|re|bsd)?make|samu)$/,
    why: 'it runs recipes in a shell, and no package depends on what every system has',
    commands: ['/bin/sh'],
  },
  {
    id: 'bmake',
    program: /^[bp]make$/,
    why: 'its system makefile runs these before it reads any other',
    commands: ['uname', 'sed'],
  },
  {
    id: 'go',
    program: /^go$/,
    why: "every build assembles the runtime with these headers, which look like a developer's files",
    find: ({ path }) => [{ trees: [`${prefixOf(path)}/pkg/include`], confidence: 'declared', evidence: 'its headers' }],
  },
  {
    id: 'libtoolize',
    program: /^libtoolize$/,
    why: 'it searches PATH for m4 by a function of its own, and its package does not depend on it',
    commands: ['m4'],
  },
  {
    id: 'groff',
    program: /^groff$/,
    why: 'it reads the name of each output driver from its data',
    find: ({ owner }, context) =>
      (owner ? commandsOf(context.database, owner) : [])
        .filter((path) => execChain(context, path).length === 1)
        .map((command) => ({ command, ...RUN })),
  },
];

export const KNOWN_RULES = FACTS.map(
  ({ id, library, program, linksTo, commands = [], libraries = [], find }): Rule => ({
    id: `known/${id}`,
    switch: 'data',
    about: library ? ['elf'] : ['program', 'script'],
    *find(target, context) {
      const applies =
        library?.test(sonameOf(target.object)) ??
        program?.test(nameOf(target.path)) ??
        librariesOf(context, target.object).some((each) => linksTo?.test(sonameOf(each)));
      if (!applies) return;
      for (const name of commands) yield { command: onPath(context, name) ?? name, ...RUN };
      for (const name of libraries)
        yield { library: name, caller: target.object, confidence: 'likely', evidence: 'dlopen' };
      yield* find?.(target, context) ?? [];
    },
  }),
);
