import { addLibrary } from '../../plan/add.js';
import { findReason, importedBy, type Rule } from '../context.js';

const LIBGCC = 'libgcc_s.so.1';
const UNWINDING = ['pthread_cancel', 'pthread_exit', 'thrd_exit', 'backtrace'];

/** glibc loads libgcc to unwind a stack, and aborts the process if it cannot. */
export const unwind: Rule = (context, objects) => {
  const { plan } = context;
  for (const loader of new Set(objects.map(({ map }) => map.loader))) {
    if (loader?.libc !== 'glibc') continue;
    const loaded = objects.filter(({ map }) => map.loader === loader);
    const reason = findReason(context, 'unwind', loaded, (object) => importedBy(object, UNWINDING));
    const caller = loaded.find(({ path }) => path === reason?.by) ?? loaded[0];
    if (reason && caller && !addLibrary(plan, LIBGCC, caller, reason)) {
      (reason.by ? plan.job.info : plan.job.warn)(`the source has no ${LIBGCC}, which glibc loads to cancel a thread`);
    }
  }
};
