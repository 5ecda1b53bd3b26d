// What Python's project and environment managers start.
import { join } from 'shlex';
import { fromFolder, imagePath } from '../../root/paths.js';
import { resolveFile } from '../../root/resolve.js';
import { ancestorsOf, childrenOf } from '../evidence/files.js';
import type { Delegated, Place } from './language.js';

const CONDA_HOMES = ['/opt/conda', '/opt/miniconda3', '/opt/miniforge3'];

/** `uv run app.py`, `poetry run gunicorn app:app`, `conda run -n shop python app.py`. */
export function runBy(tool: string, args: readonly string[], place: Place): Delegated | undefined {
  const isConda = /^(conda|(micro)?mamba)$/.test(tool);
  if (!args.includes('run') || !(isConda || /^(uv|poetry|pipenv|pdm|hatch|rye)$/.test(tool))) return undefined;
  const { root, variables, workingFolder } = place;
  const words = args.slice(args.indexOf('run') + 1);
  const environments = isConda ? condaEnvironments(words, place) : virtualEnvironments(tool, place);
  const environment = environments.find((folder) => resolveFile(root, `${folder}/bin/python`));
  const path = [...(environment ? [`${environment}/bin`] : []), ...(variables.get('PATH')?.split(':') ?? [])];

  // Its own options come first, and we do not know which of them take a value.
  const isCommand = (word: string) => path.some((folder) => resolveFile(root, `${folder}/${word}`));
  const at = words.findIndex((word) => /^-m$|\.py$|^\.\//.test(word) || isCommand(word));
  const command = words.slice(at);
  if (at < 0) return undefined;
  const settings = [`${homeOf(place)}/.config/pypoetry`, `${workingFolder}/pyproject.toml`];
  return {
    lines: [join(/^-m$|\.py$/.test(command[0] ?? '') ? ['python', ...command] : command), ...(isConda ? ['bash'] : [])],
    path: path.slice(0, environment ? 1 : 0),
    trees: isConda ? [`${environment}/conda-meta/history`, `${environment}/etc/conda`] : settings,
    // uv reads /bin/sh to tell which libc this is.
    usesShell: true,
  };
}

function virtualEnvironments(tool: string, place: Place): string[] {
  const { root, variables, workingFolder } = place;
  const named = ['UV_PROJECT_ENVIRONMENT', 'VIRTUAL_ENV'].flatMap((name) => variables.get(name) ?? []);
  const near = ancestorsOf(imagePath(workingFolder, '.venv')).map((folder) => `${folder}/.venv`);
  const poetry = `${variables.get('POETRY_CACHE_DIR') ?? `${homeOf(place)}/.cache/pypoetry`}/virtualenvs`;
  const store = {
    poetry: variables.get('POETRY_VIRTUALENVS_PATH') ?? poetry,
    pipenv: variables.get('WORKON_HOME') ?? `${homeOf(place)}/.local/share/virtualenvs`,
  }[tool];
  return [
    ...named.map((each) => fromFolder(workingFolder, each)),
    ...near,
    ...(store ? childrenOf(root, store, /-/) : []),
  ];
}

function condaEnvironments(words: readonly string[], { variables }: Place): string[] {
  const after = (option: RegExp) => words.find((_, at) => option.test(words[at - 1] ?? ''));
  const [name = 'base', prefix] = [after(/^(-n|--name)$/), after(/^(-p|--prefix)$/)];
  const onPath = (variables.get('PATH')?.split(':') ?? []).map((folder) => folder.replace(/\/(conda)?bin$/, ''));
  const homes = [variables.get('MAMBA_ROOT_PREFIX') ?? [], CONDA_HOMES, onPath].flat();
  return prefix ? [prefix] : homes.map((home) => (name === 'base' ? home : `${home}/envs/${name}`));
}

function homeOf({ variables }: Place): string {
  return variables.get('HOME') ?? '/root';
}
