import { testRule } from '../../support/rule-table.js';
import { elf } from '../../support/rules.js';

const root = (imports) => ({ '/app': elf({ imports }), '/usr/lib/libgcc_s.so.1': elf({ soname: 'libgcc_s.so.1' }) });
testRule('system/unwind', [
  ['a thread is cancelled', { files: root(['pthread_cancel']) }, ['/usr/lib/libgcc_s.so.1']],
  ['a thread is only started', { files: root(['pthread_create']) }, []],
]);
