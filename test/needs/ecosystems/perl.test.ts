import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const PERL = {
  '/usr/bin/perl': elf({ strings: ['/usr/share/perl/5.40', '/usr/share/perl5', '/usr/local/share/perl/5.40'] }),
  '/usr/share/perl/5.40/strict.pm': '',
  ...filesIn('/usr/share/perl5', 'DBD/SQLite.pm Role.pm Listed.pm Other.pm'),
  '/usr/local/share/perl/5.40/Plugin.pm': '',
};

test('a script gets the modules that it names or lists, and all that cpanm has installed', async () => {
  const files = { '/app/report': 'with "Role"; connect("dbi:SQLite:a");', '/app/cpanfile': "requires 'Listed';" };
  const { under } = await started('perl report', { ...PERL, ...files });
  expect(under('/usr/share/perl5')).toEqual(['DBD/SQLite.pm', 'Listed.pm', 'Role.pm']);
  expect(under('/usr/local/share/perl')).toEqual(['5.40/Plugin.pm']);
});

test("carton exec runs a command of the project's modules", async () => {
  const files = { '/usr/bin/carton': elf(), '/app/local/bin/plackup': elf() };
  expect((await started('carton exec -- plackup', files)).has('/app/local/bin/plackup')).toBe(true);
});

test('Perl comes with the standard folders that are compiled into it', async () => {
  expect((await started('perl', PERL)).by('perl/runtime')).toEqual(['/usr/share/perl/5.40/strict.pm']);
});
