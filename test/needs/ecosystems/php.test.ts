import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

test("a script in a shared folder gets what it includes, Composer's packages and the distribution's", async () => {
  const files = {
    '/srv/mail.php':
      "<?php require __DIR__ . '/vendor/autoload.php'; include 'Twig/autoload.php'; require_once('a.inc');",
    ...filesIn('/srv', 'a.inc other.php vendor/autoload.php vendor/acme/b.php'),
  };
  const packages = { 'php-twig': { files: filesIn('/usr/share/php/Twig', 'autoload.php Lexer.php') } };
  const { under } = await started('php /srv/mail.php', files, { packages, workdir: '/' });
  expect(under('/srv')).toEqual(['a.inc', 'mail.php', 'vendor/acme/b.php', 'vendor/autoload.php']);
  expect(under('/usr/share/php')).toEqual(['Twig/Lexer.php', 'Twig/autoload.php']);
});

test('a server gets the site in its working folder', async () => {
  const { under } = await started('php -S 0.0.0.0:80 -t public', filesIn('/app', 'public/index.php views/a.twig'));
  expect(under('/app')).toEqual(['public/index.php', 'views/a.twig']);
});

test('a project with symfony/process gets a shell', async () => {
  const files = { '/app/a.php': '', '/app/vendor/symfony/process/Process.php': '' };
  expect((await started('php a.php', files)).has('/usr/bin/sh')).toBe(true);
});

test('PHP comes with the extensions and settings whose folders are compiled into it', async () => {
  const paths = ['/usr/local/etc/php/conf.d/a.ini', '/usr/local/lib/php/extensions/no-debug-1/a.txt'];
  const php = elf({ strings: ['/usr/local/etc/php/conf.d', '/usr/local/lib/php/extensions/no-debug-1'] });
  const files = { '/usr/local/bin/php': php, ...Object.fromEntries(paths.map((path) => [path, ''])) };
  expect((await started('php', files)).by('php/runtime')).toEqual(paths);
});
