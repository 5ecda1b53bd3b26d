import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf, script } from '../../support/rules.js';

test.each([
  ['uv run --no-sync main.py', '/app/.venv'],
  ['uv run --group web serve', '/app/.venv'],
  ['uv run -m main', '/opt/env', ['UV_PROJECT_ENVIRONMENT=/opt/env']],
  ['poetry run serve', '/root/.cache/pypoetry/virtualenvs/shop-a1-py3.13'],
  ['pipenv run python main.py', '/root/.local/share/virtualenvs/app-a1'],
  ['conda run --no-capture-output -n shop python main.py', '/opt/conda/envs/shop'],
])('%s comes with the environment %s', async (command, environment, env = []) => {
  const module = `${environment}/lib/python3.13/site-packages/flask.py`;
  const files = {
    [`/usr/bin/${command.split(' ')[0]}`]: elf(),
    [`${environment}/pyvenv.cfg`]: 'home = /usr/local/bin\nversion = 3.13.1',
    [`${environment}/bin/python`]: { link: '/usr/local/bin/python3' },
    [`${environment}/bin/serve`]: script('', `${environment}/bin/python`),
    [module]: '',
    ...filesIn('/app', 'main.py page.html'),
  };
  const { has } = await started(command, files, { env });
  expect([has(module), has('/app/page.html')]).toEqual([true, true]);
});
