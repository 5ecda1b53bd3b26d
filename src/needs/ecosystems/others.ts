// Languages whose interpreters need no rules of ours, since their packages say what they need. Their applications still
// come with their projects and their modules.
import { hasElfMagic } from '../../elf/headers.js';
import { fromFolder, type ImagePath, nameOf } from '../../root/paths.js';
import { readHead } from '../../root/read.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { isPartOfRelease } from '../application/place.js';
import { childrenOf } from '../evidence/files.js';
import { scriptAt } from '../evidence/strings.js';
import type { Context, Target } from '../rule.js';
import type { Application, Language, Place } from './language.js';

interface Other extends Language {
  /** The names of its interpreters and tools. */
  readonly program: RegExp;
  /** The command that runs a file of it. */
  readonly starter?: readonly string[];
  /** Where its installer puts modules, each of which is for the application. `~` is the home folder. */
  readonly stores?: readonly string[];
  /** The folders that hold the modules of many programs, and how its code asks for one of those. */
  readonly shared?: { readonly folders: readonly string[]; readonly imports: RegExp };
}

export const OTHERS: readonly Other[] = [
  {
    program: /^(R|Rscript|r)$/,
    sources: /\.[Rr]$/,
    starter: ['Rscript'],
    manifests: /^(renv\.lock|DESCRIPTION)$/,
    built: /^(renv|\.Rprofile)$/,
    variables: ['R_LIBS', 'R_LIBS_USER'],
    spawning: { shell: /\bsystem2?/ },
    stores: ['/usr/local/lib/R/site-library', '~/R'],
    shared: {
      folders: ['/usr/lib/R/site-library', '/usr/lib/R/library'],
      imports: /(?<=\b(?:library|require|requireNamespace)\(['"]?)[\w.]+|[\w.]+(?=::)/g,
    },
  },
  {
    program: /^(tclsh|wish|expect)[\d.]*$/,
    sources: /\.(tcl|exp)$/,
    starter: ['tclsh'],
    modulePath: ['TCLLIBPATH'],
    spawning: { shell: /\bexec sh -c/, direct: /\b(?:exec|spawn)/ },
  },
  {
    program: /^julia$/,
    sources: /\.jl$/,
    starter: ['julia'],
    manifests: /^(Julia)?Project\.toml$/,
    variables: ['JULIA_DEPOT_PATH', 'JULIA_PROJECT'],
    stores: ['~/.julia/packages', '~/.julia/artifacts', '~/.julia/compiled', '~/.julia/environments'],
  },
  {
    program: /^(elixir|iex|mix)$/,
    sources: /\.exs?$/,
    starter: ['elixir'],
    manifests: /^mix\.exs$/,
    built: /^(_build|deps)$/,
    variables: ['MIX_HOME', 'MIX_ENV'],
    spawning: { shell: /\bSystem\.shell/, direct: /\bSystem\.cmd/ },
    stores: ['~/.mix/archives'],
  },
  { program: /^(erl|escript)$/, sources: /\.(beam|escript)$/, modulePath: ['ERL_LIBS'] },
  {
    program: /^guile[\d.-]*$/,
    sources: /\.scm$/,
    starter: ['guile'],
    modulePath: ['GUILE_LOAD_PATH'],
    stores: ['/usr/local/share/guile'],
  },
  {
    program: /^racket$/,
    sources: /\.rkt$/,
    starter: ['racket'],
    manifests: /^info\.rkt$/,
    stores: ['~/.local/share/racket'],
  },
  {
    program: /^sbcl$/,
    sources: /\.lisp$/,
    starter: ['sbcl', '--script'],
    manifests: /\.asd$/,
    stores: ['~/quicklisp'],
  },
  { program: /^pwsh$/, sources: /\.psm?1$/, starter: ['pwsh'], stores: ['~/.local/share/powershell/Modules'] },
  { program: /^mono(-sgen)?$/, sources: /\.exe$/, modulePath: ['MONO_PATH'] },
];

/** A file with one of these endings is what a program works on, and no program itself. */
const NOT_CODE =
  /\.(conf|cfg|cnf|config|ini|toml|ya?ml|properties|json\w*|xml|env|hcl|txt|csv|tsv|md|rst|tex|log|html?|css|svg|sql|pem|crt|key|lst|list|in|tmpl|template|sh|c|cc|cpp|h|go|rs|java|py|js|rb)$/i;

/** The language that a program runs, going by its name, or else by the ending of the text that the command gives it. */
export function otherLanguageOf(context: Context, target: Target, place: Place): Language | undefined {
  // A release has its own copies of its language's tools, and needs nothing from where it was built.
  if (isPartOfRelease(context, target.path)) return undefined;
  const isOwnScript = target.kind === 'script' && !target.owner;
  const shebang = isOwnScript ? (/^#!.*/.exec(scriptAt(place.root, target.path))?.[0].split(/\s+/) ?? []) : [];
  const names = [target.spelled, ...shebang].map(nameOf);
  const known = OTHERS.find(({ program }) => names.some((name) => program.test(name)));
  const { args = [], confidence } = target.cause ?? {};
  if (known || confidence !== 'declared' || !target.owner) return known;

  const [operand = ''] = args.filter((word) => /^[^-].*\.\w+$/.test(word));
  const file = NOT_CODE.test(operand) ? undefined : resolveFile(place.root, fromFolder(place.workingFolder, operand));
  const head = file && !context.database.ownerOf(file.path) && readHead(file.node, 512);
  if (!head || hasElfMagic(head) || head.includes(0) || head.toString().startsWith('#!')) return undefined;
  return { sources: new RegExp(`\\${operand.slice(operand.lastIndexOf('.'))}$`) };
}

/** The installed modules of an application in one of these languages. */
export function otherModulesOf(other: Other, { root, sources, variables }: Application): ImagePath[] {
  const home = variables.get('HOME') ?? '/root';
  const named = (other.variables ?? []).flatMap((name) => variables.get(name)?.split(':') ?? []);
  const stores = [
    ...(other.stores ?? []).map((each) => each.replace('~', home)),
    ...named.filter((each) => /^\/./.test(each)),
  ];
  const { folders = [], imports } = other.shared ?? {};
  const imported = new Set(imports ? sources.flatMap((path) => scriptAt(root, path).match(imports) ?? []) : []);
  return [
    ...stores.flatMap((store) => childrenOf(root, store, /^[^.]/)),
    ...[...imported].flatMap((name) => folders.flatMap((folder) => resolveFolder(root, `${folder}/${name}`) ?? [])),
  ];
}
