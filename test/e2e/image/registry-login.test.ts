import { expect, test } from 'vitest';
import { bundle, tryBundle } from '../../support/cli.js';
import { AUTH, homeWith, pushFiles, serve, startProxy, startRegistry } from '../../support/registry.js';

const OTHER = btoa('other:secret');

/** A host that sends every request on to `target`, and notes the logins that it is shown. */
async function startRedirector(target, rewrite = (path) => path) {
  const shown = new Set();
  const host = await serve(({ url, headers }, response) => {
    shown.add(headers.authorization);
    response.writeHead(307, { location: `http://${target}${rewrite(url)}` }).end();
  });
  return { host, shown };
}

test('behind a redirect, the real registry gives an anonymous token', async () => {
  const real = await startRegistry({ auth: 'token' });
  const digest = await pushFiles(`${real.host}/app:1`);
  const front = await startRedirector(real.host);
  // The token service would refuse this login.
  const env = homeWith({ auths: { [front.host]: { auth: OTHER } } });
  expect((await bundle(['inspect', `docker://${front.host}/app:1`], { env })).stdout).toContain(digest);
  expect([...front.shown]).toEqual([undefined]);
});

test("behind a redirect, each host gets its own login and no other's", async () => {
  const real = await startProxy((await startRegistry({ auth: 'basic' })).host);
  const front = await startRedirector(real.host);
  const image = `docker://${front.host}/app:1`;

  const refused = await tryBundle(['inspect', image], { env: homeWith({ auths: { [front.host]: { auth: AUTH } } }) });
  expect(refused.stderr).toContain(`docker login ${real.host}`);
  expect(real.seen.filter(({ headers }) => headers.authorization)).toEqual([]);

  const env = homeWith({ auths: { [front.host]: { auth: OTHER }, [real.host]: { auth: AUTH } } });
  const { stdout: digest } = await bundle(['true', image], { env });
  expect((await bundle(['inspect', image], { env })).stdout).toContain(digest);
  expect([...front.shown]).toEqual([undefined]);
});

test("a redirect cannot turn a push, with another host's login, to another repository", async () => {
  const real = await startRegistry({ auth: 'basic' });
  const front = await startRedirector(real.host, (path) => path.replace('/app/', '/production/'));
  const env = homeWith({ auths: { [real.host]: { auth: AUTH } } });
  expect((await tryBundle(['true', `docker://${front.host}/app:1`], { env })).stderr).toContain('answered 401');
});

test.each([403, 404])('a registry that asks for a login only at /v2/, and answers %i elsewhere', async (status) => {
  const { host } = await startProxy((await startRegistry()).host, ({ url, headers }, response) => {
    if (headers.authorization === `Basic ${AUTH}`) return false;
    return (
      url === '/v2/' ? response.writeHead(401, { 'www-authenticate': 'Basic' }) : response.writeHead(status)
    ).end();
  });
  const digest = await pushFiles(`${host}/app:1`);
  const args = ['inspect', `docker://${host}/app:1`];
  expect((await bundle(args, { env: homeWith({ auths: { [host]: { auth: AUTH } } }) })).stdout).toContain(digest);
  expect((await tryBundle(args, { env: homeWith() })).stderr).toContain(`log in first: docker login ${host}`);
});

test('$DOCKER_AUTH_CONFIG is read after the files, and a mistake in it is named without its text', async () => {
  const { host } = await startRegistry({ auth: 'basic' });
  const push = (variable, file) =>
    tryBundle(['true', `docker://${host}/app:1`], { env: { ...homeWith(file), DOCKER_AUTH_CONFIG: variable } });
  const [right, wrong] = [AUTH, OTHER].map((auth) => ({ auths: { [host]: { auth } } }));

  expect((await push(JSON.stringify(right))).exitCode).toBe(0);
  expect((await push(JSON.stringify(wrong), right)).exitCode).toBe(0);
  expect((await push(JSON.stringify(wrong))).stderr).toContain('the login from $DOCKER_AUTH_CONFIG');
  const { stderr } = await push(JSON.stringify(right).slice(0, -1));
  expect(stderr).toMatch(/warning: cannot read \$DOCKER_AUTH_CONFIG: line 1/);
  expect(stderr).not.toContain(AUTH);
});
