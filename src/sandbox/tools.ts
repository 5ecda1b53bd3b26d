import { chmodSync, constants, copyFileSync } from 'node:fs';
import { cannot } from '../core/error.js';
import { native } from '../core/names.js';
import { followExec } from '../loader/exec.js';
import { loadProgram } from '../loader/link-map.js';
import { parseShebang, SHEBANG_SIZE } from '../loader/script.js';
import { hostRoot } from '../root/host-root.js';
import { type HostPath, hostPath, nameOf } from '../root/paths.js';
import { readHead } from '../root/read.js';
import { type Files, TOOLS } from './command.js';
import { vacate } from './inside.js';

/**
 * Copies a program of this machine into a container, and returns the words that start it there. If it is dynamic its
 * loader and libraries come along, in a folder where the program under test will never find them.
 */
export function installTool(container: Files, program: HostPath, name: string): string[] {
  const environment = { root: hostRoot(), libraryPath: [], commandPath: [], workingFolder: '/', tryLdSoConf: false };
  const [file, interpreter] = followExec(environment, program);
  if (file && interpreter) {
    // Where coreutils is one program, each of its commands is a script that names it.
    const argument = parseShebang(readHead(file.node, SHEBANG_SIZE))?.argument;
    const words = installTool(container, hostPath(interpreter.path), nameOf(interpreter.path));
    return [...words, ...(argument ? [argument] : []), copyTool(container, program, `${TOOLS}/${name}`)];
  }
  const map = file?.elf && loadProgram(environment, { ...file, elf: file.elf });
  const libraries = `${TOOLS}/${name}-libraries`;
  const tool = copyTool(container, program, `${TOOLS}/${name}`);
  if (!map?.loader) return [tool];

  for (const need of map.objects.flatMap(({ needs }) => needs)) {
    if (!need.cpuSpecific) copyTool(container, need.object.path, `${libraries}/${need.name}`);
  }
  return [`${libraries}/${map.loader.path}`, '--library-path', libraries, tool];
}

function copyTool(container: Files, source: string, path: string): string {
  try {
    const place = native(vacate(container, path));
    copyFileSync(native(source), place, constants.COPYFILE_FICLONE);
    chmodSync(place, 0o755);
    return path;
  } catch (error) {
    throw cannot(`copy ${source} into the sandbox`, error);
  }
}
