import { askedFor, findGrounds, findLibrary, firstImport } from '../evidence/objects.js';
import type { ImageRule } from '../rule.js';

const LIBGCC = 'libgcc_s.so.1';
const UNWINDING = ['pthread_cancel', 'pthread_exit', 'thrd_exit', 'backtrace'];
const ABSENT = `the source has no ${LIBGCC}, which glibc loads to cancel a thread`;

/** glibc loads libgcc to unwind a stack, and aborts the process if it cannot. */
export const unwind: ImageRule = {
  id: 'system/unwind',
  switch: 'unwind',
  *find(objects, context) {
    for (const loader of new Set(objects.map(({ map }) => map.loader))) {
      if (loader?.libc !== 'glibc') continue;
      const loaded = objects.filter(({ map }) => map.loader === loader);
      const grounds = findGrounds(loaded, (object) => firstImport(object, UNWINDING)) ?? askedFor(context, 'unwind');
      const caller = loaded.find(({ path }) => path === grounds?.by) ?? loaded[0];
      if (!grounds || !caller) continue;
      if (findLibrary(caller, LIBGCC)) yield { library: LIBGCC, caller, ...grounds };
      else yield grounds.by ? { info: ABSENT } : { warning: ABSENT };
    }
  },
};
