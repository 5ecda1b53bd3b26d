import { cpSync } from 'node:fs';
import { execa } from 'execa';
import { PROJECT } from './cli.js';
import { scratch } from './scratch.js';

const NOBODY = 65534;

/** Runs the built program as `nobody`, from a copy, since the checkout may be closed to other users. */
export function bundleAsUser(args, options = {}, wrapper = []) {
  const copy = scratch();
  cpSync(`${PROJECT}/dist`, copy, { recursive: true, filter: (path) => !/dist\/(standalone|types)/.test(path) });
  cpSync(process.execPath, `${copy}/node`);
  const asNobody = { uid: NOBODY, gid: NOBODY, cwd: copy, reject: false };
  const [program, ...words] = [...wrapper, `${copy}/node`, `${copy}/bundle.cjs`, ...args];
  return execa(program, words, { ...asNobody, ...options });
}
