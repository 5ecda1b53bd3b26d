import { childOf, nameOf, parentOf } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import { ancestorsOf } from '../evidence/files.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';

/** The class library: one image since Java 9, and jars before that. */
const LANDMARKS = ['lib/modules', 'lib/rt.jar', 'jre/lib/rt.jar'];

export const jvm: Ecosystem = {
  id: 'jvm',
  program: /^java$/,
  library: /^lib(jli|jvm)\.so/,
  sourcePackages: /^(java-common|openjdk-\d+)$/,
  moduleFolders: { share: /java/, lib: /jni/ },
  launched: { files: /\.jar$/, by: 'java' },
  locate,
};

/** A JVM's home is above its launcher library. */
function locate({ root, program, core }: Host): Runtime | undefined {
  const home = ancestorsOf(core.path).find((folder) =>
    LANDMARKS.some((name) => resolveFile(root, `${folder}/${name}`)),
  );
  if (!home) return undefined;
  // Sources, a class archive for heaps over 32 GB, and what only the compiler reads.
  const spare = ['src.zip', 'classes_nocoops(_coh)?.jsa', ...(nameOf(program.path) === 'java' ? ['ct.sym'] : [])];
  const above = parentOf(home);
  return {
    name: 'Java runtime',
    // Every tool of a JDK is only a launcher.
    isEmbedded: false,
    paths: ['lib', 'jre/lib', 'conf', 'release'].map((name) => `${home}/${name}`),
    // JAVA_HOME is often one of these, such as /usr/lib/jvm/default-java.
    aliases: root
      .list(above)
      .map((name) => childOf(above, name))
      .filter((path) => resolveFolder(root, path) === home),
    unwanted: new RegExp(`/(${spare.join('|')})$`),
  };
}
