import { DEFAULT_PATH } from '../../loader/exec.js';
import { childOf, fromFolder, type ImagePath, imagePath, nameOf, parentOf, TOP } from '../../root/paths.js';
import { resolveFile, resolveFolder } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { walk } from '../../root/walk.js';
import { ancestorsOf, childrenOf, prefixOf } from '../evidence/files.js';
import { scriptAt } from '../evidence/strings.js';
import type { Target } from '../rule.js';
import type { Ecosystem, Host, Runtime } from './ecosystem.js';
import { classPathOf, linkedFrom, readCompiled } from './jars.js';
import type { Application, ApplicationNeed, Place, Release } from './language.js';

/** The class library: one image since Java 9, and jars before that. */
const LANDMARKS = ['lib/modules', 'lib/rt.jar', 'jre/lib/rt.jar'];

export const jvm: Ecosystem = {
  id: 'jvm',
  program: /^java$/,
  followsLocale: true,
  library: /^lib(jli|jvm)\.so/,
  sourcePackages: /^(java-common|openjdk-\d+)$/,
  moduleFolders: { share: /java/, lib: /jni/ },
  launched: { files: /\.jar$/, by: 'java' },
  locate,
  language: {
    sources: /\.(jar|war|class)$/,
    // An archive that has been unpacked.
    manifests: /^(BOOT|WEB)-INF$/,
    conventions: /^(application[\w-]*\.(properties|ya?ml)|config)$/,
    variables: ['JAVA_HOME', 'CLASSPATH'],
    startersOf: (file, place) => (/\.(jar|war)$/.test(file) ? launchersOf(place).map((java) => [java, '-jar']) : []),
    readCompiled,
    releaseOf,
  },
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
    needsOf,
  };
}

/** The class path, and the jars that the manifests of those on it name. */
function* needsOf(application: Application): Generator<ApplicationNeed> {
  const { root, args, sources, variables, workingFolder, interpreter } = application;
  const given = args.filter((_, at) => /^(-cp|-classpath|--class-path|-p|--module-path)$/.test(args[at - 1] ?? ''));
  const listed = [...given, variables.get('CLASSPATH') ?? ''].flatMap((list) => list.split(':').filter(Boolean));
  const jars = new Set<string>(sources.filter((path) => !path.endsWith('.class')));
  for (const path of listed.map((each) => fromFolder(workingFolder, each))) {
    const folder = resolveFolder(root, path);
    if (path.endsWith('*')) for (const jar of childrenOf(root, path.slice(0, -1), /\.jar$/i)) jars.add(jar);
    else if (!folder) jars.add(path);
    else if (folder === resolveFolder(root, workingFolder)) yield classesIn(root, folder);
    else yield { trees: [path], confidence: 'declared', evidence: 'class path' };
  }
  // With no class path, that is the working folder.
  const runsClass =
    listed.length === 0 &&
    !args.includes('-jar') &&
    args.some((word) => resolveFile(root, `${workingFolder}/${word.replaceAll('.', '/')}.class`));
  if (runsClass) yield classesIn(root, resolveFolder(root, workingFolder) ?? TOP);
  if (runsClass || listed.some((each) => !each.startsWith('/'))) yield { workdir: workingFolder };

  for (const jar of jars)
    for (const name of classPathOf(root, jar)) jars.add(imagePath(fromFolder(parentOf(imagePath(jar)), name)));
  yield { trees: [...jars], confidence: 'declared', evidence: 'class path' };
  for (const by of [...jars].map((jar) => imagePath(jar))) {
    for (const library of linkedFrom(root, by, interpreter))
      yield { library, caller: interpreter, confidence: 'likely', evidence: 'its native code', by };
  }
}

/** The working folder holds much besides, so only classes and what they most often read are taken from it. */
function classesIn(root: Root, folder: ImagePath): ApplicationNeed {
  const found = [
    ...walk(root, folder, ({ path }) => folder !== TOP || !/^\/(usr|proc|sys|dev|var|etc|opt|root|home)$/.test(path)),
  ];
  const files = found.map(({ path }) => path).filter((path) => /\.(class|properties)$|\/(BOOT|META)-INF\//.test(path));
  return { files, confidence: 'declared', evidence: 'class path' };
}

/** As start scripts choose: JAVA_HOME before PATH. */
function launchersOf({ variables }: Place): string[] {
  const home = variables.get('JAVA_HOME');
  return [...(home === undefined ? [] : [`${home}/bin/java`]), 'java'];
}

/** A start script in bin with its jars in lib, as Gradle, Maven and sbt make them; or a launcher from jpackage. */
function releaseOf(launcher: Target, place: Place): Release | undefined {
  const { root } = place;
  const top = prefixOf(launcher.path);
  if (!top || LANDMARKS.some((name) => resolveFile(root, `${top}/${name}`))) return undefined;
  const isScript = !launcher.elf && /\bjava\b|JAVA/.test(scriptAt(root, launcher.path));
  const folders = isScript ? ['lib', 'libs', 'repo', 'boot', '.'] : ['lib/app'];
  const [entry] = folders.flatMap((name) => childrenOf(root, `${top}/${name}`, /\.jar$/));
  if (!entry) return undefined;
  const own = ['jre', 'jdk', 'runtime'].map((name) => `${top}/${name}/bin/java`);
  const onPath = (place.variables.get('PATH')?.split(':') ?? DEFAULT_PATH).map((folder) => `${folder}/java`);
  const java = isScript
    ? [...own, ...launchersOf(place), ...onPath].find((path) => path.startsWith('/') && resolveFile(root, path))
    : undefined;
  return { entry, folder: top, commands: java ? [java] : [] };
}
