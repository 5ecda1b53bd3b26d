import type { BundledObject } from '../../plan/plan.js';
import { nameOf } from '../../root/paths.js';
import { librariesOf, sonameOf } from '../evidence/objects.js';
import type { Context } from '../rule.js';
import { dotnet } from './dotnet.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import { erlang } from './erlang.js';
import { jvm } from './jvm.js';
import type { Language } from './language.js';
import { lua } from './lua.js';
import { node } from './node.js';
import { OTHERS } from './others.js';
import { perl } from './perl.js';
import { php } from './php.js';
import { python } from './python.js';
import { ruby } from './ruby.js';
import { tcl } from './tcl.js';

export const ECOSYSTEMS: readonly Ecosystem[] = [python, perl, ruby, php, jvm, node, dotnet, erlang, lua, tcl];
export const LANGUAGES: readonly Language[] = [...ECOSYSTEMS.flatMap(({ language }) => language ?? []), ...OTHERS];

type Located = Runtime & { readonly ecosystem: Ecosystem };

const located = new WeakMap<BundledObject, Map<string, Located | undefined>>();

/** The interpreter that a program is or links to. It may depend on the path that the program is called by. */
export function runtimeOf(context: Context, program: Host['program']): Located | undefined {
  const known = located.get(program.object) ?? new Map<string, Located | undefined>();
  if (!known.has(program.spelled)) located.set(program.object, known.set(program.spelled, locate(context, program)));
  return known.get(program.spelled);
}

function locate(context: Context, program: Host['program']): Located | undefined {
  const { object } = program;
  // A web server's module may have the interpreter in it.
  const libraries = [...(object.role === 'plugin' ? [object] : []), ...librariesOf(context, object)];
  for (const ecosystem of ECOSYSTEMS) {
    const isNamed = [program.path, program.spelled].some((path) => ecosystem.program.test(nameOf(path)));
    const core = libraries.find((each) => ecosystem.library?.test(sonameOf(each))) ?? (isNamed && program.object);
    if (!core) continue;
    const isPackaged = context.database.ownerOf(core.path) !== undefined;
    const runtime = ecosystem.locate?.({ root: context.source, program, core, isPackaged });
    if (runtime) return { isEmbedded: !isNamed, ...runtime, ecosystem };
  }
  return undefined;
}
