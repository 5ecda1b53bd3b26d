import { DEFAULT_PATH } from '../../loader/exec.js';
import { resolveFile } from '../../root/resolve.js';
import { childrenOf, prefixOf } from '../evidence/files.js';
import type { Target } from '../rule.js';
import type { Ecosystem } from './ecosystem.js';
import type { Place, Release } from './language.js';

/** The programs of the runtime system that start one another. */
const RUNTIME_PROGRAMS = /^(erl|erlexec|beam\.smp|erl_child_setup|inet_gethost|epmd)$/;

/** Erlang and Elixir. An installation from source is laid out as a release too. */
export const erlang: Ecosystem = {
  id: 'erlang',
  program: /^beam\.smp$/,
  followsLocale: true,
  // The driver for windows on a desktop links to 300 MB of libraries. A release that uses it has its own copy.
  spare: /^\/usr\/lib\/erlang\/lib\/wx-[\d.]+\/priv(\/|$)/,
  tlsModule: /\/crypto-[^/]+\/priv\/lib\/crypto\.so$/,
  language: { sources: /\.beam$/, releaseOf },
};

/** A start script in bin, with releases and lib beside that. */
function releaseOf({ path }: Target, { root, variables }: Place): Release | undefined {
  const folder = prefixOf(path);
  const [entry] = folder ? childrenOf(root, `${folder}/releases`, /^(start_erl\.data|RELEASES)$/) : [];
  if (!folder || !entry) return undefined;
  const own = childrenOf(root, folder, /^erts-/).flatMap((erts) => childrenOf(root, `${erts}/bin`, RUNTIME_PROGRAMS));
  const systems = (variables.get('PATH')?.split(':') ?? DEFAULT_PATH).map((each) => `${each}/erl`);
  const runtime = own.length > 0 ? own : systems.filter((each) => resolveFile(root, each)).slice(0, 1);
  const scripts = childrenOf(root, `${folder}/releases`, /^\d/).flatMap((each) => childrenOf(root, each, /^elixir$/));
  // os:cmd goes through a shell.
  return { entry, folder, commands: [...runtime, ...scripts, '/bin/sh'] };
}
