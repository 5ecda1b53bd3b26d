import { expect, test } from 'vitest';
import { filesIn, started } from '../../support/applications.js';
import { elf } from '../../support/rules.js';

const SITE = '/usr/local/lib/python3.13/site-packages';
const DEBIAN = {
  python3: { files: { '/usr/bin/python3': elf({ strings: ['3.13'] }), '/usr/lib/python3.13/os.py': '' } },
  'python3-yaml': { files: { '/usr/lib/python3/dist-packages/yaml/__init__.py': '' } },
  'python3-pil': { files: { '/usr/lib/python3/dist-packages/PIL/__init__.py': '' } },
};

test.each(['-m worker', '-m worker.cli', '-m gunicorn worker.cli:app'])(
  'python3 %s finds its module in a home folder',
  async (args) => {
    const files = filesIn('/root', 'worker/__init__.py worker/__main__.py worker/cli.py taxes.txt');
    const { under } = await started(`python3 ${args}`, files, { workdir: '/root' });
    expect(under('/root')).toEqual(['worker/__init__.py', 'worker/__main__.py', 'worker/cli.py']);
  },
);

test("the distribution's modules come for an import anywhere in the project but its tests", async () => {
  const files = { '/app/main.py': '', '/app/jobs/load.py': 'import yaml', '/app/tests/check.py': 'import PIL' };
  const { under } = await started('/usr/bin/python3 main.py', files, { packages: DEBIAN });
  expect(under('/usr/lib/python3/dist-packages')).toEqual(['yaml/__init__.py']);
});

test('what pip has installed for a user comes if it is imported or required', async () => {
  const site = '/root/.local/lib/python3.13/site-packages';
  const files = {
    '/app/main.py': 'import flask',
    '/app/requirements.txt': 'Py-Driver==1.0\n',
    ...filesIn(site, 'flask/app.py driver/a.py linter/a.py'),
    [`${site}/py_driver-1.0.dist-info/RECORD`]: 'driver/a.py,,\n',
  };
  expect((await started('python3 main.py', files)).under(site)).toEqual([
    'driver/a.py',
    'flask/app.py',
    'py_driver-1.0.dist-info/RECORD',
  ]);
});

test('a project that is installed for development comes from where it lies', async () => {
  const files = {
    [`${SITE}/shop.pth`]: '/src/shop/src\n',
    ...filesIn('/src/shop', 'pyproject.toml src/shop/__init__.py .git/HEAD'),
  };
  expect((await started('python3 -m shop', files)).under('/src/shop')).toEqual([
    'pyproject.toml',
    'src/shop/__init__.py',
  ]);
});

test.each([
  ['ctypes.util.find_library("zbar")', {}, ['/usr/lib/libzbar.so.0', '/usr/sbin/ldconfig']],
  [
    'import pyzbar',
    { 'pyzbar/a.py': 'import ctypes\nfind_library("zbar")' },
    ['/usr/lib/libzbar.so.0', '/usr/sbin/ldconfig'],
  ],
  ['import pytesseract', { 'pytesseract/a.py': 'import subprocess\nname = "tesseract"' }, ['/usr/bin/tesseract']],
  ['import other', { 'other.py': 'from zoneinfo import ZoneInfo' }, ['/usr/share/zoneinfo/Asia/Tokyo']],
  ['import json', { 'pyzbar/a.py': 'import ctypes, zoneinfo\nfind_library("zbar")' }, []],
])('%s brings what it loads from the system', async (text, installed, expected) => {
  const { by } = await started('python3 main.py', {
    '/app/main.py': text,
    '/usr/lib/libzbar.so.0': elf({ soname: 'libzbar.so.0' }),
    '/usr/sbin/ldconfig': elf(),
    '/usr/bin/tesseract': elf(),
    '/usr/share/zoneinfo/Asia/Tokyo': '',
    ...Object.fromEntries(Object.entries(installed).map(([name, code]) => [`${SITE}/${name}`, code])),
  });
  expect(by('python/imports')).toEqual(expected);
});

test('a program from PyInstaller comes with its _internal folder', async () => {
  const files = { '/app/tool': elf(), ...filesIn('/app/_internal', 'base_library.zip a.pem.txt') };
  expect((await started('./tool', files)).under('/app/_internal')).toEqual(['a.pem.txt', 'base_library.zip']);
});

test('a distribution comes whole, with those that it requires but for extras', async () => {
  const site = '/root/.local/lib/python3.13/site-packages';
  const record = (name, paths, metadata = '') => ({
    [`${site}/${name}-1.dist-info/RECORD`]: paths.map((path) => `${path},,\n`).join(''),
    [`${site}/${name}-1.dist-info/METADATA`]: metadata,
    ...filesIn(site, paths.join(' ')),
  });
  const { under } = await started('python3 main.py', {
    '/app/main.py': 'import crypt',
    ...record('crypt', ['crypt/a.py', 'crypt_data/a'], 'Requires-Dist: cffi>=1\nRequires-Dist: lint; extra == "dev"'),
    ...record('cffi', ['_backend.py']),
    ...record('lint', ['lint.py']),
  });
  expect(under(site).filter((path) => !path.includes('dist-info'))).toEqual([
    '_backend.py',
    'crypt/a.py',
    'crypt_data/a',
  ]);
});

test('what was installed from a folder of the user is read as the application', async () => {
  const { has } = await started('python3 -m shop', {
    [`${SITE}/shop-1.dist-info/direct_url.json`]: '{"url": "file:///src"}',
    [`${SITE}/shop-1.dist-info/RECORD`]: 'shop/a.py,,\n',
    [`${SITE}/shop/a.py`]: 'import os\nos.system("gzip")',
    '/usr/bin/gzip': elf(),
  });
  expect(has('/usr/bin/gzip')).toBe(true);
});

test.each([
  ['nltk', '/root/nltk_data/words'],
  ['huggingface_hub', '/root/.cache/huggingface/hub/model'],
  ['torch', '/root/.cache/torch/hub/model'],
  ['playwright', '/root/.cache/ms-playwright/browser'],
])('%s comes with what the build has had it fetch', async (name, path) => {
  const has = async (text) => (await started('python3 main.py', { '/app/main.py': text, [path]: '' })).has(path);
  expect([await has(`import ${name}`), await has('import json')]).toEqual([true, false]);
});

test.each([
  ['an application that does not import it', 'import json', {}, false],
  ['one that does', 'from tkinter import ttk', {}, true],
  ['the interpreter with no command', '', { commands: [], inputs: ['python3'] }, true],
])('Tk comes, or not, for %s', async (_, text, settings, expected) => {
  const tk = '/usr/local/lib/python3.13/lib-dynload/_tkinter.cpython-313.so';
  expect((await started('python3 main.py', { '/app/main.py': text, [tk]: elf() }, settings)).has(tk)).toBe(expected);
});
