import { addPath } from '../../plan/add.js';
import type { BundledObject } from '../../plan/plan.js';
import { imagePath } from '../../root/paths.js';
import { resolveFolder } from '../../root/resolve.js';
import { type Context, importedBy } from '../context.js';
import { ancestorsOf } from '../runtimes/runtime.js';
import { pathsIn } from '../text.js';
import { because } from './subject.js';

/** A server will not start if it cannot write its pid file, its socket or its log. The folders come empty. */
export function addStateFolders({ plan }: Context, program: BundledObject): void {
  if (!importedBy(program, ['listen'])) return;
  for (const path of pathsIn(program, ['/run/', '/var/']).map((each) => imagePath(each))) {
    const folder = [path, ...ancestorsOf(path)].find((each) => resolveFolder(plan.source, each));
    if (folder && folder !== '/' && !/^(\/var)?\/run\/(systemd|user|secrets)/.test(folder))
      addPath(plan, folder, because('named in it', program));
  }
}
