import { expect, test } from 'vitest';
import { started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const GCONV = {
  '/usr/lib/gconv/gconv-modules': 'module CP1252// INTERNAL CP1252 1\nmodule KOI8-R// INTERNAL KOI8-R 1\n',
  '/usr/lib/gconv/CP1252.so': elf({ soname: 'CP1252.so' }),
  '/usr/lib/gconv/KOI8-R.so': elf({ soname: 'KOI8-R.so' }),
};

test.each([
  ['iconv("UTF-8", "cp1252//TRANSLIT", $text);', ['CP1252.so', 'gconv-modules']],
  ['mb_convert_encoding($text, "CP1252");', []],
])('%s brings %j', async (line, files) => {
  const result = await started('php index.php', { ...GCONV, '/app/index.php': `<?php ${line}` });
  expect(result.under('/usr/lib/gconv')).toEqual(files);
});
