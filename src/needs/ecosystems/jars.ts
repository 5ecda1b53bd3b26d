// What is inside a jar: its manifest, the constants of its own classes, and native libraries.
import { BundleError } from '../../core/error.js';
import { parseElf } from '../../elf/elf.js';
import { whyIncompatible } from '../../elf/machines.js';
import type { BundledObject } from '../../plan/plan.js';
import type { ImagePath } from '../../root/paths.js';
import { type Bytes, readHead, withBytes } from '../../root/read.js';
import { resolveFile } from '../../root/resolve.js';
import type { Root } from '../../root/root.js';
import { type Member, membersOf } from '../evidence/zip.js';
import type { Constants } from './language.js';

const MAX_CLASS_BYTES = 1_000_000;
const MAX_CLASSES = 3000;
/** For each tag of a class file's constant pool, the bytes that follow it. Text, tag 1, has a length of its own. */
const CONSTANT_SIZES = [0, 0, 0, 4, 4, 8, 8, 2, 2, 4, 4, 4, 4, 0, 0, 3, 2, 4, 4, 2, 2];
const [TEXT, STRING] = [1, 8];

/** The jars and folders that its manifest puts on the class path, from its own folder. */
export function classPathOf(root: Root, jar: string): string[] {
  const urls = inJar(root, jar, (members) => attributeOf(members, 'Class-Path'))?.split(/\s+/) ?? [];
  return urls.flatMap((url) => url.replace(/^file:/, '').replaceAll('%20', ' ') || []);
}

/** Of a class, or of the classes in a jar that share the start of their package with its main class. */
export function readCompiled(root: Root, path: ImagePath): Constants {
  const file = path.endsWith('.class') ? resolveFile(root, path) : undefined;
  const classes = file ? [poolOf(readHead(file.node, MAX_CLASS_BYTES))] : (inJar(root, path, ownClassesIn) ?? []);
  const stringsWhere = (isUsed: (texts: Set<string>) => boolean) =>
    classes.flatMap(({ texts, strings }) => (isUsed(texts) ? strings : []));
  const commands = stringsWhere(
    (texts) => texts.has('java/lang/ProcessBuilder') || (texts.has('java/lang/Runtime') && texts.has('exec')),
  );
  const loaded = stringsWhere((texts) =>
    ['loadLibrary', 'libraryLookup', 'com/sun/jna/Native'].some((each) => texts.has(each)),
  );
  return {
    literals: [...new Set(stringsWhere(() => true))],
    commands: commands.length > 0 ? commands.filter((each) => /^[\w./-]+( |$)/.test(each)) : undefined,
    libraries: loaded.filter((each) => /^[\w.+-]+$/.test(each)),
  };
}

/** The libraries that a jar's native code links to. It is unpacked only at run time, so no other rule sees it. */
export function linkedFrom(root: Root, jar: string, java: BundledObject): string[] {
  const search = (members: readonly Member[], isNested: boolean): string[] =>
    members.flatMap(({ name, open }) => {
      const isWanted = name.endsWith('.so')
        ? !/android|bsd|sunos|solaris/i.test(name)
        : name.endsWith('.jar') && !isNested;
      const bytes = isWanted ? open() : undefined;
      return !bytes ? [] : name.endsWith('.jar') ? search(membersOf(bytes), true) : neededBy(bytes, name, java);
    });
  return [...new Set(inJar(root, jar, (members) => search(members, false)))];
}

function neededBy(bytes: Bytes, name: string, java: BundledObject): string[] {
  try {
    const { abi, dependencies } = parseElf(bytes, name);
    const names = whyIncompatible(java.elf.abi, abi) ? [] : dependencies.map((each) => each.name);
    return names.filter((each) => /\.so\.\d/.test(each) && !each.includes('musl'));
  } catch (error) {
    if (error instanceof BundleError) return [];
    throw error;
  }
}

function inJar<T>(root: Root, jar: string, use: (members: readonly Member[]) => T): T | undefined {
  const file = resolveFile(root, jar);
  return file && withBytes(file.node, (bytes) => use(membersOf(bytes)));
}

function attributeOf(members: readonly Member[], name: string): string | undefined {
  const manifest = members.find((each) => each.name === 'META-INF/MANIFEST.MF')?.open();
  // A long line goes on after a line break and one space.
  const text =
    manifest
      ?.read(0, MAX_CLASS_BYTES)
      .toString()
      .replace(/(\r\n?|\n) /g, '') ?? '';
  return new RegExp(`^${name}: (.*)`, 'im').exec(text)?.[1]?.trim();
}

function ownClassesIn(members: readonly Member[]) {
  const main = attributeOf(members, 'Start-Class') ?? attributeOf(members, 'Main-Class');
  if (main === undefined) return [];
  const start = main.split('.').slice(0, -1).slice(0, 2).join('/');
  const isOwn = (name: string) => (start === '' ? !name.includes('/') : name.startsWith(`${start}/`));
  return members
    .filter(({ name }) => name.endsWith('.class') && isOwn(name.replace(/^(BOOT|WEB)-INF\/classes\//, '')))
    .slice(0, MAX_CLASSES)
    .flatMap(({ open }) => open()?.read(0, MAX_CLASS_BYTES) ?? [])
    .map(poolOf);
}

/** A class's string constants, and all its texts, which name what it calls. A damaged one gives those before the damage. */
function poolOf(bytes: Buffer): { texts: Set<string>; strings: string[] } {
  const texts = new Map<number, string>();
  const strings: number[] = [];
  const count = bytes.length > 10 ? bytes.readUInt16BE(8) : 0;
  for (let index = 1, at = 10; index < count && at + 3 <= bytes.length; index++) {
    const [tag = 0, value] = [bytes[at], bytes.readUInt16BE(at + 1)];
    const size = tag === TEXT ? 2 + value : CONSTANT_SIZES[tag];
    if (!size) break;
    if (tag === TEXT) texts.set(index, bytes.toString('utf8', at + 3, at + 3 + value));
    if (tag === STRING) strings.push(value);
    // A long or a double takes two places.
    if (tag !== TEXT && size === 8) index++;
    at += 1 + size;
  }
  // Where strings are joined, \x01 stands for a value.
  const spelled = strings.flatMap((index) => texts.get(index)?.replaceAll('\x01', '{}') ?? []);
  return { texts: new Set(texts.values()), strings: spelled };
}
