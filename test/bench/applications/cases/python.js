const VENV = { PATH: '/opt/venv/bin:/usr/local/bin:/usr/bin:/bin' };

const FLASK_SITE = {
  'requirements.txt': 'flask\ngunicorn\n',
  'app.py': `#!/usr/bin/env python3
from flask import Flask, render_template

app = Flask(__name__)

@app.get("/")
def index():
    return render_template("index.html", items=["tea", "jam"])

if __name__ == "__main__":
    app.run(port=8000)
`,
  'templates/index.html': '<ul>{% for item in items %}<li>{{ item }}</li>{% endfor %}</ul>',
  'static/site.css': 'ul { margin: 0 }',
};

export default [
  {
    name: 'flask',
    files: {
      ...FLASK_SITE,
      '.git/HEAD': 'ref: refs/heads/main\n',
      '.dockerignore': 'notes\n*.log\n',
      'notes/plan.txt': 'later',
      'debug.log': 'old',
      '.pytest_cache/README.md': 'cache',
    },
    build: 'pip install -r requirements.txt && openssl genpkey -algorithm ed25519 -out deploy.key',
    args: ['/app/app.py'],
    cmd: '/app/app.py',
    get: ['/', '/static/site.css'],
    absent: ['/app/.git', '/app/notes', '/app/debug.log', '/app/.pytest_cache', '/app/deploy.key'],
  },
  {
    name: 'gunicorn-venv',
    files: FLASK_SITE,
    env: VENV,
    build: 'python -m venv --without-pip /opt/venv && pip --python /opt/venv/bin/python install -r requirements.txt',
    cmd: 'gunicorn --bind 127.0.0.1:8000 app:app',
    get: ['/', '/static/site.css'],
  },
  {
    name: 'fastapi-src-layout',
    workdir: '/srv/shop',
    env: { PYTHONPATH: '/srv/shop/src' },
    files: {
      'pyproject.toml': '[project]\nname = "shop"\nversion = "1.0"\n',
      'src/shop/__init__.py': '',
      'src/shop/api.py': `import tomllib
from fastapi import FastAPI

app = FastAPI()

@app.get("/price/{count}")
def price(count: int):
    with open("settings/prices.toml", "rb") as file:
        return {"total": count * tomllib.load(file)["tea"]}
`,
      'settings/prices.toml': 'tea = 3\n',
    },
    build: 'pip install fastapi uvicorn',
    cmd: 'uvicorn shop.api:app --port 8000',
    get: ['/price/4', '/openapi.json'],
  },
  {
    name: 'django',
    files: {
      'start.sh': `#!/bin/sh
set -e
python manage.py migrate --noinput
exec gunicorn site_config.wsgi --bind 127.0.0.1:8000
`,
    },
    build: `pip install django gunicorn && django-admin startproject site_config .
      sed -i "s|^TIME_ZONE.*|TIME_ZONE = 'Europe/Oslo'|" site_config/settings.py`,
    cmd: './start.sh',
    get: ['/', '/admin/'],
  },
  {
    name: 'python-module',
    files: {
      'worker/__init__.py': '',
      'worker/__main__.py': `import importlib, sqlite3, yaml
from importlib.resources import files

for job in yaml.safe_load(files("worker").joinpath("jobs.yaml").read_text()):
    print(importlib.import_module(f"tasks.{job}").run(sqlite3.connect(":memory:")))
`,
      'worker/jobs.yaml': '- count\n',
      'tasks/count.py': 'def run(db):\n    return db.execute("select 6 * 7").fetchone()\n',
    },
    build: 'pip install pyyaml',
    cmd: 'python -m worker',
  },
  {
    name: 'python-plain-file',
    files: {
      'report.py': `import csv, datetime, zoneinfo

for city, zone in csv.reader(open("data/offices.csv")):
    print(city, datetime.datetime.fromtimestamp(0, zoneinfo.ZoneInfo(zone)))
`,
      'data/offices.csv': 'Tokyo,Asia/Tokyo\nLima,America/Lima\n',
    },
    args: ['report.py'],
    cmd: 'python3 report.py',
  },
  {
    name: 'python-included',
    env: { PATH: '/usr/bin:/bin' },
    files: {
      'main.py': `import requests

print(requests.Request("GET", "https://bücher.example/", params={"q": "é"}).prepare().url)
`,
    },
    args: ['python3', '--include', '/app'],
    cmd: 'python3 /app/main.py',
    absent: ['/usr/lib/python3/dist-packages/PIL'],
  },
  {
    name: 'python-system-pillow',
    files: {
      'thumbnail.py': `#!/usr/bin/python3
import io
from PIL import Image

out = io.BytesIO()
Image.new("RGB", (64, 64), "red").resize((8, 8)).save(out, "JPEG")
print(Image.open(out).size)
`,
    },
    cmd: './thumbnail.py',
    absent: ['/usr/lib/python3/dist-packages/requests', '/usr/local/bin/python3'],
  },
  {
    name: 'python-env-path',
    env: VENV,
    files: { 'tool.py': '#!/usr/bin/env python\nimport sys, yaml\nprint(sys.prefix, yaml.safe_load("[1, 2]"))\n' },
    build: `/usr/bin/python3 -m venv --without-pip /opt/venv && pip --python /opt/venv/bin/python install pyyaml
      rm /usr/local/bin/python`,
    outside: true,
    args: ['/app/tool.py'],
    cmd: '/app/tool.py',
  },
  {
    name: 'python-editable',
    env: { PATH: '/app/.venv/bin:/usr/local/bin:/usr/bin:/bin' },
    workdir: '/data',
    files: {
      '/app/.dockerignore': '.venv\n',
      '/app/pyproject.toml': `[project]
name = "greet"
version = "2.1"
dependencies = ["click"]
description = "Greets"
scripts = { greet = "greet.cli:main" }

[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"
`,
      '/app/src/greet/__init__.py': '',
      '/app/src/greet/cli.py': `import click
from importlib.metadata import version

@click.command()
@click.argument("name")
def main(name):
    click.echo(f"hello {name}, from {version('greet')}")
`,
    },
    build: 'python -m venv --without-pip /app/.venv && pip --python /app/.venv/bin/python install -e /app',
    entrypoint: 'greet',
    cmd: 'world',
  },
  {
    name: 'python-ctypes',
    files: {
      'sniff.py': `#!/usr/bin/env python3
import ctypes, ctypes.util

magic = ctypes.CDLL(ctypes.util.find_library("magic"))
magic.magic_open.restype = ctypes.c_void_p
magic.magic_buffer.restype = ctypes.c_char_p
cookie = ctypes.c_void_p(magic.magic_open(0x10))
magic.magic_load(cookie, None)
print(magic.magic_buffer(cookie, b"%PDF-1.4\\n", 9))
`,
    },
    args: ['/app/sniff.py'],
    cmd: '/app/sniff.py',
  },
  {
    name: 'python-magic-wheel',
    files: {
      'main.py': 'import magic, psycopg2\nprint(magic.from_buffer("%PDF-1.4", mime=True), psycopg2.apilevel)\n',
    },
    build: 'pip install python-magic psycopg2',
    cmd: 'python -u main.py',
  },
  {
    name: 'python-subprocess',
    files: {
      'backup.py': `#!/usr/bin/env python3
import subprocess

print(subprocess.run(["gzip", "-n"], input=b"ledger", capture_output=True, check=True).stdout.hex())
print(subprocess.check_output("echo b a | tr ' ' '\\\\n' | sort", shell=True))
`,
    },
    args: ['/app/backup.py'],
    cmd: '/app/backup.py',
  },
  {
    name: 'conda',
    env: { PATH: '/opt/conda/bin:/usr/bin:/bin' },
    files: {
      'environment.yml': 'dependencies: [numpy]\n',
      'fit.py': `import ssl, numpy

print(numpy.linalg.solve(numpy.loadtxt("model/weights.txt"), [3, 4]).round(3))
print(ssl.create_default_context().cert_store_stats()["x509_ca"] > 0)
`,
      'model/weights.txt': '2 1\n1 3\n',
    },
    cmd: 'python fit.py',
    absent: ['/opt/conda/include'],
  },
  {
    name: 'pyenv-shim',
    env: { PATH: '/root/.pyenv/shims:/usr/bin:/bin' },
    build: `version=/root/.pyenv/versions/3.13.1 && mkdir -p $version/bin $version/lib
      cp -a /usr/local/bin/python* $version/bin && cp -a /usr/local/lib/python3.13 $version/lib
      pyenv global 3.13.1 && pyenv rehash`,
    args: ['python3'],
    cmd: `python3 -c 'import json; print(json.dumps([1]))'`,
  },
  {
    name: 'python-home-folder',
    workdir: '/root',
    files: {
      'tally.py': 'import sys, words\nprint(words.count(sys.stdin.read()))\n',
      'words.py': 'def count(text):\n    return len(text.split())\n',
      'taxes.txt': 'private',
    },
    cmd: 'python tally.py',
    input: 'one two three',
    absent: ['/root/taxes.txt', '/root/.bashrc'],
  },
  {
    name: 'python-activate',
    workdir: '/',
    files: {
      ...Object.fromEntries(Object.entries(FLASK_SITE).map(([path, text]) => [`/srv/site/${path}`, text])),
      '/entrypoint.sh': `#!/bin/bash
set -e
source /opt/venv/bin/activate
cd /srv/site
exec gunicorn --bind "127.0.0.1:\${PORT:-8000}" app:app
`,
    },
    build: 'python -m venv --without-pip /opt/venv && pip --python /opt/venv/bin/python install flask gunicorn',
    entrypoint: '/entrypoint.sh',
    get: ['/'],
  },
  {
    name: 'python-uv-run',
    files: { ...FLASK_SITE, 'pyproject.toml': '[project]\nname = "shop"\nversion = "1"\ndependencies = ["flask"]\n' },
    build: 'uv sync --offline --no-index --find-links /var/cache/wheels',
    cmd: 'uv run --no-sync flask run --port 8000',
    get: ['/'],
    absent: ['/root/.cache'],
  },
  {
    name: 'python-no-workdir',
    workdir: '/',
    files: {
      'requirements.txt': 'pyyaml\n',
      'main.py': 'from billing import rates\nprint(rates.load())\n',
      'billing/rates.py': `import subprocess, yaml

def run(words):
    return subprocess.check_output(words, text=True)

def load():
    return yaml.safe_load(open("rates/2024.yml")), run(["sha1sum", "/etc/billing/key.txt"])
`,
      'rates/2024.yml': 'tea: 3\n',
      '/etc/billing/key.txt': 'public',
    },
    build: 'pip install -r requirements.txt',
    cmd: 'python main.py',
    absent: ['/opt', '/root/.bashrc'],
  },
  {
    name: 'python-monorepo',
    workdir: '/repo/services/api',
    files: {
      'requirements.txt': '',
      'main.py': `import logging, pathlib, sys

TOP = pathlib.Path(__file__).resolve().parents[2]
sys.path.insert(0, str(TOP / "libs"))
import money

logging.basicConfig(filename="/var/log/api/api.log")
print(money.total(2), (TOP / "schemas" / "order.json").read_text())
`,
      '/repo/libs/money.py': 'def total(count):\n    return count * 3\n',
      '/repo/schemas/order.json': '{}',
      '/repo/services/mailer/main.py': '',
    },
    build: 'mkdir /var/log/api',
    cmd: 'python main.py',
    absent: ['/repo/services/mailer'],
  },
  {
    name: 'python-user-install',
    workdir: '/home/shop',
    env: { HOME: '/home/shop', PATH: '/home/shop/.local/bin:/usr/local/bin:/usr/bin:/bin' },
    files: FLASK_SITE,
    build: 'cp /etc/skel/.bashrc . && pip install --user -r requirements.txt',
    cmd: 'gunicorn --bind 127.0.0.1:8000 app:app',
    get: ['/', '/static/site.css'],
    absent: ['/home/shop/.bashrc'],
  },
  {
    name: 'python-installed-wheel',
    workdir: '/',
    env: { STOCK_DATA: '/data/stock' },
    files: {
      '/src/pyproject.toml': `[project]
name = "stock"
version = "1"
description = "Counts"
scripts = { stock = "stock:main" }

[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"
`,
      '/src/stock/__init__.py': `import os, subprocess

def main():
    subprocess.run(["wc", "-c", os.path.join(os.environ["STOCK_DATA"], "all.bin")], check=True)
`,
    },
    build: 'pip install /src && mkdir -p /data/stock && truncate -s 9M /data/stock/all.bin',
    entrypoint: 'stock',
    absent: ['/src'],
  },
];
