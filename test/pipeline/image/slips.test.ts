import { expect, test } from 'vitest';
import { warnOfSlips } from '../../../src/pipeline/image/slips.js';

function warningsOn(output, options = {}) {
  const warnings = [];
  warnOfSlips({ warn: (message) => warnings.push(message) }, output, options);
  return warnings;
}

test.each([
  ['registry.test.io/team/app', {}, 'docker://registry.test.io/team/app'],
  ['localhost:5000/app', {}, 'docker://localhost:5000/app'],
  ['team/app:2', {}, 'docker-daemon:team/app:2'],
  ['/nonexistent/app.tar.gz', {}, 'oci-archive:/nonexistent/app.tar.gz'],
  ['sed', {}, 'to bundle the program sed too'],
  ['oci://layout:1', {}, 'writes to /layout; for a place in this folder, write oci:layout:1'],
  ['out', { to: ['app:2'] }, 'docker-daemon:app:2'],
  ['out', { healthcheck: 'probe || exit 1' }, 'leave out "|| exit 1"'],
  ['out', { entrypoint: 'migrate; serve' }, 'gets ";"'],
  ['out', { cmd: '--port $PORT' }, 'gets "$PORT"'],
  ['out', { cmd: 'serve >log' }, 'gets ">"'],
  ['out', { cmd: '["migrate", "&&", "serve"]' }, 'gets "&&"'],
  ['out', { volume: ['/host:/data:ro'] }, 'write --volume /data'],
])('%s %j draws the right spelling', (output, options, advice) => {
  expect(warningsOn(output, options)).toEqual([expect.stringContaining(advice)]);
});

test.each([
  ['./sed', {}],
  ['app.tar/', {}],
  ['build/v1.2', {}],
  ['oci:///nonexistent/layout', {}],
  ['out', { entrypoint: `sh -c 'migrate && serve "$PORT"'`, cmd: '["sh", "-c", "a | b"]' }],
  ['out', { cmd: 'nginx -g "daemon off;" http://a/?b&c \\;', volume: ['/data'] }],
])('%s %j is no slip', (output, options) => {
  expect(warningsOn(output, options)).toEqual([]);
});
