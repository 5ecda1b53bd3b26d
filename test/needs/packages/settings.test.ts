import { expect, test } from 'vitest';
import { elf, planned } from '../../support/rules.js';

test("what its settings name in a folder of its own comes, and not another program's", async () => {
  const settings = 'words /var/lib/app/words\nother /usr/share/other/a\n# old /var/lib/app/old\n';
  const result = await planned({
    packages: { app: { files: { '/usr/bin/app': elf(), '/etc/app.conf': settings } } },
    files: { '/var/lib/app/words': '', '/var/lib/app/old': '', '/usr/share/other/a': '' },
  });
  expect(result.by('packages/settings')).toEqual(['/var/lib/app/words']);
});

test("a web server's pages come, from the sites that are enabled", async () => {
  const web = {
    files: {
      '/usr/sbin/web': elf(),
      '/etc/web/sites-available/a': 'root /var/www/a;',
      '/etc/web/sites-available/b': 'root /var/www/b;',
      '/etc/web/sites-enabled/a': { link: '../sites-available/a' },
    },
  };
  const result = await planned({
    packages: { web },
    files: { '/var/www/a/index.html': '', '/var/www/b/index.html': '' },
  });
  expect(result.by('packages/settings')).toEqual(['/var/www/a/index.html']);
});

test.each([
  ['its code names', ['/etc/clock/clock.conf'], '', ['/etc/clock/clock.conf']],
  ['its installation writes', [], 'ucf /usr/share/clock.conf /etc/clock/clock.conf', ['/etc/clock/clock.conf']],
  ['nothing names', [], '', []],
])('generated settings that are called after it, and that %s', async (_, strings, postinst, expected) => {
  const result = await planned({
    packages: { clock: { files: { '/usr/sbin/clockd': elf({ strings: [...strings, '/etc/other.conf'] }) } } },
    files: { '/etc/clock/clock.conf': '', '/etc/other.conf': '', '/var/lib/dpkg/info/clock.postinst': postinst },
  });
  expect(result.by('packages/generated-settings')).toEqual(expected);
});

test.each([
  ['a host key that its code names', '/etc/web/web_host_key', { text: 'key', mode: 0o600 }, true],
  ["the builder's certificate", '/etc/web/web.pem', { link: '/etc/ssl/certs/ssl-cert-snakeoil.pem' }, true],
  ['a generated secret', '/etc/web/secrets', { text: 'wren', mode: 0o640 }, true],
  ['no private file that has only comments', '/etc/web/secrets', { text: '# none yet', mode: 0o640 }, false],
])('for a server, a hint names %s', async (_, path, file, isSaid) => {
  const web = {
    files: {
      '/usr/sbin/web': elf({ strings: ['/etc/web/web_host_key'] }),
      '/etc/web/web.conf': 'cert /etc/web/web.pem\nsecrets /etc/web/secrets',
      '/usr/lib/systemd/system/web.service': '',
    },
  };
  const result = await planned({
    packages: { web },
    files: { [path]: file, '/etc/ssl/certs/ssl-cert-snakeoil.pem': 'certificate' },
  });
  expect(result.read(path)).toBeUndefined();
  expect(result.hints).toEqual(isSaid ? [expect.stringContaining(`add --include ${path}`)] : []);
});
