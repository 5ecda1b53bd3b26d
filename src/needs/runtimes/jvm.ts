import { childOf, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { ancestorsOf, type Host, type Runtime } from './runtime.js';

/** The class library: one image since Java 9, and jars before that. */
const LANDMARKS = ['lib/modules', 'lib/rt.jar', 'jre/lib/rt.jar'];

/** A JVM's home is above its launcher library. */
export function jvm({ root, program, core }: Host): Runtime | undefined {
  const home = ancestorsOf(core.path).find((folder) =>
    LANDMARKS.some((name) => resolveFile(root, `${folder}/${name}`)),
  );
  if (!home) return undefined;
  // Sources, a class archive for heaps over 32 GB, and what only the compiler reads.
  const spare = ['src.zip', 'classes_nocoops(_coh)?.jsa', ...(nameOf(program.path) === 'java' ? ['ct.sym'] : [])];
  const above = parentOf(home);
  return {
    name: 'Java runtime',
    paths: ['lib', 'jre/lib', 'conf', 'release'].map((name) => `${home}/${name}`),
    // JAVA_HOME is often one of these, such as /usr/lib/jvm/default-java.
    aliases: root
      .list(above)
      .map((name) => childOf(above, name))
      .filter((path) => resolveFolder(root, path) === home),
    unwanted: new RegExp(`/(${spare.join('|')})$`),
  };
}
