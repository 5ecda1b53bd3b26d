import type { Ecosystem } from './ecosystem.js';

/** Its standard library is inside it. */
export const lua: Ecosystem = {
  id: 'lua',
  program: /^lua[\d.]*$/,
  moduleFolders: { share: /lua\/[\d.]+/, lib: /lua\/[\d.]+/ },
};
