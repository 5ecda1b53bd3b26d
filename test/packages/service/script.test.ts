import { expect, test } from 'vitest';
import { parseSetupScript } from '../../../src/packages/service/script.js';

test.each([
  ['adduser --system --home /var/lib/web \\\n  --gecos "Web server" --ingroup logs web || true', ['web'], []],
  ['getent passwd web || adduser $quiet --system --group web 2>/dev/null', ['web'], ['web']],
  ['NAME=web\nUSER="_$NAME"\n/usr/sbin/useradd -r -g logs -d / "${USER}"', ['_web'], []],
  [': "${USER:=web}"\nadduser -S -D -H -h /var/empty -G logs $USER', ['web'], []],
  ['addgroup --system ${GROUP:-logs}; groupadd -g 42 keys', [], ['logs', 'keys']],
  ['adduser web keys', [], ['keys']],
  ['# adduser web\nadduser $UNKNOWN\ndeluser web', [], []],
])('accounts in %j', (script, users, groups) => {
  expect(parseSetupScript(script)).toEqual({ users, groups, folders: [] });
});

test.each([
  ['DIR=/run/web\n[ -d $DIR ] || mkdir -p $DIR\nchown -R web:logs "$DIR" /etc', { user: 'web', group: 'logs' }],
  ['install -d -m 0750 -o web -g logs "$DPKG_ROOT/run/web"', { mode: 0o750, user: 'web', group: 'logs' }],
  ['install --directory --owner=web -m755 /run/web', { mode: 0o755, user: 'web' }],
  ['mkdir /run/web; chmod 775 /run/web /etc; chmod g+s /run/web', { mode: 0o775 }],
  ['checkpath -d -o web:logs /run/web', { user: 'web', group: 'logs' }],
  ['mkdir -pm 700 /run/web $ELSEWHERE/a\r\ninstall -m 644 /a /b', { mode: 0o700 }],
])('folders in %j', (script, folder) => {
  expect(parseSetupScript(script).folders).toEqual([{ path: '/run/web', ...folder }]);
});

test('variables that double on each line do not exhaust memory', () => {
  const lines = Array.from({ length: 64 }, (_, index) => `V${index + 1}=$V${index}$V${index}`);
  expect(parseSetupScript(`V0=/a\n${lines.join('\n')}\nmkdir $V64`).folders).toEqual([]);
});
