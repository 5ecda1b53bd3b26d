import { nameOf } from '../../root/paths.js';
import { type Context, sonameOf } from '../context.js';
import { librariesOf, type Subject } from '../data/subject.js';
import { jvm } from './jvm.js';
import { node } from './node.js';
import { perl } from './perl.js';
import { php } from './php.js';
import { python } from './python.js';
import { ruby } from './ruby.js';
import type { Host, Runtime } from './runtime.js';

/** Each runtime's program, and the library that has its code where the program is only a launcher. */
const RUNTIMES: readonly { program?: RegExp; library?: RegExp; locate(host: Host): Runtime | undefined }[] = [
  { program: /^(platform-)?python(\d[\d.]*[dmtu]*)?$/, library: /^libpython\d\.\d/, locate: python },
  { program: /^perl(5[\d.]*(-.*)?)?$/, library: /^libperl\.so/, locate: perl },
  { program: /^ruby[\d.]*(-mri)?$/, library: /^libruby/, locate: ruby },
  { program: /^php(-cgi|-fpm|dbg)?[\d.]*$/, library: /^libphp/, locate: php },
  { program: /^java$/, library: /^lib(jli|jvm)\.so/, locate: jvm },
  { program: /^node(js)?$/, locate: node },
];

/** The interpreter that a program is or links to. An embedded one is only part of what the program needs. */
export function findRuntime(
  { plan, database }: Context,
  program: Subject,
): (Runtime & { isEmbedded: boolean }) | undefined {
  const libraries = librariesOf(plan, program.object);
  for (const { locate, ...names } of RUNTIMES) {
    const isNamed = [program.path, program.spelled].some((path) => names.program?.test(nameOf(path)));
    const core =
      libraries.find((library) => names.library?.test(sonameOf(library))) ?? (isNamed ? program.object : undefined);
    const runtime =
      core && locate({ root: plan.source, program, core, isPackaged: database.ownerOf(core.path) !== undefined });
    // Debian's node has parts of itself in packages that it depends on, and every tool of a JDK is a launcher.
    if (runtime)
      return {
        ...runtime,
        isEmbedded:
          locate === node ? libraries.some((each) => sonameOf(each).startsWith('libnode')) : !isNamed && locate !== jvm,
      };
  }
  return undefined;
}
