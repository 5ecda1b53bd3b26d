// Real programs with some real work to do, for the tests and the benchmark of tracing.
import { writeFileSync } from 'node:fs';

/** Each ends by itself and prints the same every time. */
export const SCRIPTS = {
  python: [
    '/usr/bin/python3',
    '-c',
    'import json, sqlite3, ssl; print(json.dumps(sqlite3.connect(":memory:").execute("select 1").fetchall()))',
  ],
  ruby: ['/usr/bin/ruby', '-rjson', '-rdigest', '-e', 'puts({ a: Digest::MD5.hexdigest("") }.to_json)'],
  perl: ['/usr/bin/perl', '-MPOSIX', '-MData::Dumper', '-e', 'print Dumper(floor(2.5))'],
  php: ['/usr/bin/php', '-r', 'echo json_encode([ctype_digit("7"), posix_getpid() > 0]);'],
  java: [
    '/usr/bin/java',
    '-m',
    'java.base/sun.security.tools.keytool.Main',
    '-printcert',
    '-file',
    '/etc/ssl/certs/ISRG_Root_X1.pem',
  ],
};

/** Each listens on `port` of loopback. `ask` is a shell command that prints `answer` once it does. */
export function servers(folder, port) {
  const curl = `curl -fs --noproxy '*' http://127.0.0.1:${port}/`;
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
    (kind) => `${kind}_temp_path ${folder}/${kind};`,
  );
  writeFileSync(`${folder}/index.html`, 'hello');
  writeFileSync(
    `${folder}/nginx.conf`,
    `user www-data; pid ${folder}/nginx.pid; events {}
     http { include /etc/nginx/mime.types; access_log ${folder}/access.log; ${temporary.join(' ')}
            server { listen 127.0.0.1:${port}; root ${folder}; } }`,
  );
  writeFileSync(
    `${folder}/server.cjs`,
    `const page = () => require('node:fs').readFileSync(__dirname + '/index.html');
     require('node:http').createServer((_, response) => response.end(page())).listen(${port}, '127.0.0.1');`,
  );
  return {
    nginx: { command: ['/usr/sbin/nginx', '-e', 'stderr', '-c', `${folder}/nginx.conf`], ask: curl, answer: 'hello' },
    redis: {
      command: ['/usr/bin/redis-server', '--bind', '127.0.0.1', '--port', port, '--dir', folder, '--save', ''],
      ask: `redis-cli -p ${port} ping`,
      answer: 'PONG',
    },
    node: { command: [process.execPath, `${folder}/server.cjs`], ask: curl, answer: 'hello' },
  };
}
