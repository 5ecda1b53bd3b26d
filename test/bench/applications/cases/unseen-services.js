// Servers, laid out as their Dockerfiles would lay them out. They were written without a look at the tool's rules.
const text = String.raw;

export default [
  {
    // FastAPI in a venv. The entrypoint migrates the database and then becomes an unprivileged user.
    name: 'clinic-appointments',
    workdir: '/srv/clinic',
    env: { PATH: '/opt/venv/bin:/usr/local/bin:/usr/sbin:/usr/bin:/bin', CLINIC_DB: '/var/lib/clinic/clinic.db' },
    files: {
      'requirements.txt': 'fastapi\nuvicorn\njinja2\n',
      '/usr/local/bin/docker-entrypoint.sh': `#!/bin/sh
set -e
if [ "$(id -u)" = 0 ]; then
  mkdir -p "$(dirname "$CLINIC_DB")"
  chown -R clinic:clinic "$(dirname "$CLINIC_DB")"
  exec gosu clinic "$0" "$@"
fi
python -m clinic.migrate
exec "$@"
`,
      'clinic/__init__.py': '',
      'clinic/db.py': `import os
import sqlite3


def connect():
    db = sqlite3.connect(os.environ["CLINIC_DB"])
    db.row_factory = sqlite3.Row
    return db
`,
      'clinic/migrate.py': `from pathlib import Path

from .db import connect

with connect() as db:
    current = db.execute("pragma user_version").fetchone()[0]
    for number, script in enumerate(sorted(Path("migrations").glob("*.sql")), 1):
        if number > current:
            db.executescript(script.read_text())
            db.execute(f"pragma user_version = {number}")
`,
      'clinic/main.py': `from datetime import datetime
from zoneinfo import ZoneInfo

from fastapi import FastAPI, Request
from fastapi.staticfiles import StaticFiles
from fastapi.templating import Jinja2Templates

from .db import connect

app = FastAPI()
app.mount("/static", StaticFiles(directory="static"), name="static")
templates = Jinja2Templates(directory="templates")


@app.get("/healthz")
def health():
    return {"ok": True}


@app.get("/appointments")
def appointments():
    return [
        {"patient": row["patient"], "at": datetime.fromisoformat(row["at"]).astimezone(ZoneInfo(row["zone"]))}
        for row in connect().execute("select * from appointments order by at")
    ]


@app.get("/")
def agenda(request: Request):
    return templates.TemplateResponse(request, "agenda.html", {"appointments": appointments()})
`,
      'migrations/001_appointments.sql': 'create table appointments (patient text, at text, zone text);\n',
      'migrations/002_demo.sql': `insert into appointments values
  ('Ama', '2025-03-10T14:00:00+00:00', 'America/Toronto'), ('Jon', '2025-03-10T15:30:00+00:00', 'Europe/Oslo');
`,
      'templates/base.html': '<link rel="stylesheet" href="/static/site.css">{% block body %}{% endblock %}\n',
      'templates/agenda.html': `{% extends "base.html" %}
{% block body %}{% for a in appointments %}<p>{{ a.patient }} {{ a.at.strftime("%H:%M %Z") }}</p>{% endfor %}{% endblock %}
`,
      'static/site.css': 'p { margin: 0 }\n',
    },
    build: `python -m venv /opt/venv
/opt/venv/bin/pip install -r requirements.txt
useradd --system --user-group clinic`,
    entrypoint: 'docker-entrypoint.sh',
    cmd: 'uvicorn clinic.main:app --host 0.0.0.0 --port 8000',
    get: ['/healthz', '/appointments', '/', '/static/site.css'],
  },
  {
    // TypeScript and Fastify, with routes found by listing a folder, a worker thread and a log transport.
    name: 'delivery-routes',
    workdir: '/usr/src/app',
    env: { NODE_ENV: 'production' },
    files: {
      'package.json': JSON.stringify({
        name: 'delivery-routes',
        version: '2.3.0',
        type: 'module',
        scripts: { build: 'tsc', start: 'node build/server.js' },
        dependencies: { fastify: '5.12.10' },
        devDependencies: { typescript: '5.9.3' },
      }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { target: 'es2022', module: 'nodenext', outDir: 'build', rootDir: 'src', noCheck: true },
      }),
      'config/default.json': '{ "port": 3000, "speed": 30 }',
      'config/production.json': '{ "port": 8000, "speed": 24 }',
      'data/stops.json': '[{"id":"mill","x":9,"y":2},{"id":"school","x":1,"y":1},{"id":"harbour","x":4,"y":5}]',
      'src/config.ts': `import { readFileSync } from 'node:fs';
const load = (name: string) => JSON.parse(readFileSync('config/' + name + '.json', 'utf8'));
export default { ...load('default'), ...load(process.env.NODE_ENV ?? 'development') };
`,
      'src/server.ts': `import { readdirSync } from 'node:fs';
import Fastify from 'fastify';
import config from './config.js';

const app = Fastify({ logger: { level: 'warn', transport: { target: 'pino/file', options: { destination: 2 } } } });
for (const file of readdirSync(new URL('routes', import.meta.url))) await app.register(import('./routes/' + file));
await app.listen({ host: '0.0.0.0', port: config.port });
`,
      'src/routes/health.ts': `import { readFile } from 'node:fs/promises';
export default async function (app) {
  app.get('/health', async () => ({ version: JSON.parse(await readFile('package.json', 'utf8')).version }));
}
`,
      'src/routes/plan.ts': `import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { Worker } from 'node:worker_threads';
import config from '../config.js';

export default async function (app) {
  app.get('/plan', async () => {
    const workerData = JSON.parse(await readFile('data/stops.json', 'utf8'));
    const [plan] = await once(new Worker(new URL('../workers/solver.js', import.meta.url), { workerData }), 'message');
    return { order: plan.order, minutes: Math.round((plan.distance / config.speed) * 60) };
  });
}
`,
      'src/workers/solver.ts': `import { parentPort, workerData as stops } from 'node:worker_threads';
let here = { x: 0, y: 0 };
const plan = { order: [] as string[], distance: 0 };
const away = (stop) => Math.hypot(stop.x - here.x, stop.y - here.y);
while (stops.length) {
  const next = stops.sort((a, b) => away(a) - away(b)).shift();
  plan.distance += away(next);
  plan.order.push(next.id);
  here = next;
}
parentPort.postMessage(plan);
`,
    },
    build: 'npm install --include=dev\nnpm run build\nnpm prune --omit=dev',
    entrypoint: 'tini --',
    cmd: 'node build/server.js',
    get: ['/health', '/plan'],
  },
  {
    // One application of a pnpm workspace. Its messages are in a sibling package, and bcrypt is a native add-on.
    name: 'gym-members',
    workdir: '/repo/apps/portal',
    env: { NODE_ENV: 'production', PORT: '8000' },
    files: {
      '/repo/package.json': '{ "name": "gym", "private": true }',
      '/repo/pnpm-workspace.yaml': 'packages:\n  - apps/*\n  - packages/*\nallowBuilds:\n  bcrypt: false\n',
      '/repo/packages/i18n/package.json': '{ "name": "@gym/i18n", "version": "1.0.0", "main": "index.js" }',
      '/repo/packages/i18n/index.js': `const path = require('node:path');
exports.messages = (language) => require(path.join(__dirname, 'locales', language, 'common.json'));
`,
      '/repo/packages/i18n/locales/en/common.json': '{ "fee": "Monthly fee" }',
      '/repo/packages/i18n/locales/pt/common.json': '{ "fee": "Mensalidade" }',
      'package.json': JSON.stringify({
        name: '@gym/portal',
        scripts: { start: 'node ./bin/www' },
        dependencies: { '@gym/i18n': 'workspace:*', bcrypt: '6.0.0', ejs: '3.1.10', express: '4.22.3' },
      }),
      'bin/www': "#!/usr/bin/env node\nrequire('../app').listen(process.env.PORT);\n",
      'app.js': `const path = require('node:path');
const bcrypt = require('bcrypt');
const express = require('express');
const { messages } = require('@gym/i18n');

const app = express();
const doorCode = bcrypt.hashSync('4711', 4);
app.set('view engine', 'ejs');
app.use(express.static(path.join(__dirname, 'public')));
app.get('/door/:code', async (req, res) => res.json({ open: await bcrypt.compare(req.params.code, doorCode) }));
app.get('/:language(en|pt)/plans', ({ params: { language } }, res) => {
  const fee = new Intl.NumberFormat(language, { style: 'currency', currency: 'EUR' }).format(29.9);
  res.render('plans', { t: messages(language), fee });
});
module.exports = app;
`,
      'views/plans.ejs': "<%- include('partials/header') %><p><%= t.fee %>: <%= fee %></p>\n",
      'views/partials/header.ejs': '<h1>Riverside Gym</h1>',
      'public/robots.txt': 'User-agent: *\nDisallow: /door\n',
    },
    build: 'cd /repo && pnpm install --prod',
    cmd: 'npm start',
    get: ['/en/plans', '/pt/plans', '/door/4711', '/robots.txt'],
  },
  {
    // Sinatra under Bundler, with a Rake task that migrates before Puma starts.
    name: 'plant-nursery',
    env: { RACK_ENV: 'production', LANG: 'C.UTF-8' },
    files: {
      Gemfile: "source 'https://rubygems.org'\ngem 'puma'\ngem 'rake'\ngem 'sinatra'\ngem 'sqlite3'\n",
      Rakefile: `require_relative 'config/environment'

namespace :db do
  task :migrate do
    Dir['db/migrate/*.sql'].sort.each { |file| Nursery.db.execute_batch(File.read(file)) }
  end
end
`,
      'config.ru': "require_relative 'config/environment'\nrun Nursery::Web\n",
      'config/puma.rb': "port ENV.fetch('PORT', 8000)\nthreads 1, 4\npidfile 'tmp/pids/server.pid'\n",
      'config/database.yml': "production:\n  database: <%= ENV.fetch('DATABASE_PATH', 'storage/nursery.sqlite3') %>\n",
      'config/locales/de.yml': 'de:\n  title: Verfügbare Pflanzen\n',
      'config/environment.rb': `require 'bundler/setup'
require 'erb'
require 'json'
require 'sinatra/base'
require 'sqlite3'
require 'yaml'

module Nursery
  ROOT = File.expand_path('..', __dir__)

  def self.db
    settings = YAML.safe_load(ERB.new(File.read("#{ROOT}/config/database.yml")).result).fetch(ENV['RACK_ENV'])
    @db ||= SQLite3::Database.new(settings['database'])
  end
end

Dir["#{Nursery::ROOT}/app/**/*.rb"].each { |file| require file }
`,
      'app/controllers/web.rb': `class Nursery::Web < Sinatra::Base
  set :views, "#{Nursery::ROOT}/app/views"

  get('/up') { 'ok' }

  get '/:locale/plants' do
    @t = YAML.load_file("#{Nursery::ROOT}/config/locales/#{params[:locale][/[a-z]{2}/]}.yml").values.first
    @plants = Nursery.db.execute('select name, stock from plants order by name')
    erb :plants
  end
end
`,
      'app/views/layout.erb': "<h1><%= @t['title'] %></h1><%= yield %>",
      'app/views/plants.erb': '<% @plants.each do |name, stock| %><li><%= name %>: <%= stock %></li><% end %>',
      'db/migrate/001_plants.sql': `create table if not exists plants (name text primary key, stock integer);
insert or ignore into plants values ('Lavendel', 40), ('Salbei', 12);
`,
    },
    build: 'bundle install --local\nmkdir -p storage tmp/pids',
    cmd: "sh -c 'bundle exec rake db:migrate && exec bundle exec puma -C config/puma.rb'",
    get: ['/up', '/de/plants'],
  },
  {
    // PHP with Composer's autoloader, Debian's Twig and a cache folder that is written at run time.
    name: 'museum-tickets',
    workdir: '/var/www/html',
    files: {
      'composer.json': '{ "name": "museum/tickets", "autoload": { "psr-4": { "App\\\\": "src/" } } }',
      '/etc/php/8.4/cli/conf.d/90-app.ini': 'date.timezone = Europe/Vienna\nexpose_php = Off\n',
      'config/routes.php': text`<?php
return ['/' => 'Prices', '/opening' => 'Opening'];
`,
      'config/prices.ini': 'adult = 18.50\nchild = 6\n',
      'public/index.php': text`<?php
require dirname(__DIR__) . '/vendor/autoload.php';
require 'Twig/autoload.php';

$routes = require dirname(__DIR__) . '/config/routes.php';
$name = $routes[parse_url($_SERVER['REQUEST_URI'], PHP_URL_PATH)] ?? null;
if ($name === null) {
    http_response_code(404);
    exit;
}
$loader = new Twig\Loader\FilesystemLoader(dirname(__DIR__) . '/templates');
$twig = new Twig\Environment($loader, ['cache' => dirname(__DIR__) . '/var/cache']);
$class = 'App\\Controller\\' . $name . 'Controller';
echo (new $class())($twig);
`,
      'public/css/site.css': 'body { font-family: serif }\n',
      'src/Controller/PricesController.php': text`<?php
namespace App\Controller;

final class PricesController
{
    public function __invoke(\Twig\Environment $twig): string
    {
        $money = new \NumberFormatter('de_AT', \NumberFormatter::CURRENCY);
        $prices = parse_ini_file(__DIR__ . '/../../config/prices.ini');
        return $twig->render('prices.html.twig', ['prices' => array_map(fn ($p) => $money->format((float) $p), $prices)]);
    }
}
`,
      'src/Controller/OpeningController.php': text`<?php
namespace App\Controller;

final class OpeningController
{
    public function __invoke(): string
    {
        return \IntlDateFormatter::formatObject(new \DateTime('2025-01-14 10:00'), 'EEEE, d. MMMM y, HH:mm z', 'de_AT');
    }
}
`,
      'templates/prices.html.twig': '{% for kind, price in prices %}<p>{{ kind|title }}: {{ price }}</p>{% endfor %}\n',
    },
    build: `COMPOSER_ALLOW_SUPERUSER=1 composer dump-autoload --optimize
mkdir -p var/cache && chown -R www-data:www-data var`,
    cmd: 'php -S 0.0.0.0:8000 -t public',
    get: ['/', '/opening', '/css/site.css'],
  },
  {
    // A Go server whose configuration, in /etc, names its pages and its data.
    name: 'ferry-departures',
    workdir: '/src',
    env: { TZ: 'Europe/Helsinki' },
    files: {
      'go.mod': 'module example.com/ferries\n\ngo 1.24\n',
      'cmd/ferryd/main.go': `package main

import (
	"encoding/json"
	"flag"
	"html/template"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

func load(path string, into any) {
	data, err := os.ReadFile(path)
	if err == nil {
		err = json.Unmarshal(data, into)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	path := flag.String("config", "config.json", "configuration file")
	flag.Parse()
	var config struct{ Listen, Web, Sailings string }
	load(*path, &config)
	var sailings []struct {
		To      string
		Departs time.Time
	}
	load(config.Sailings, &sailings)
	pages := template.Must(template.ParseGlob(filepath.Join(config.Web, "pages", "*.tmpl")))
	http.Handle("GET /assets/", http.FileServer(http.Dir(config.Web)))
	http.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		pages.ExecuteTemplate(w, "board.tmpl", sailings)
	})
	log.Fatal(http.ListenAndServe(config.Listen, nil))
}
`,
      'web/pages/board.tmpl': '{{range .}}<p>{{.To}} {{.Departs.Local.Format "15:04 MST"}}</p>{{end}}\n',
      'web/assets/board.css': 'p { color: navy }\n',
      'deploy/config.json':
        '{ "listen": ":8000", "web": "/usr/share/ferryd/web", "sailings": "/var/lib/ferryd/sailings.json" }',
      'deploy/sailings.json': '[{ "to": "Tallinn", "departs": "2025-06-02T04:30:00Z" }]',
    },
    build: `go build -o /usr/local/bin/ferryd ./cmd/ferryd
install -D -m 644 deploy/config.json /etc/ferryd/config.json
install -D -m 644 deploy/sailings.json /var/lib/ferryd/sailings.json
mkdir -p /usr/share/ferryd && cp -r web /usr/share/ferryd/`,
    entrypoint: 'ferryd',
    cmd: '-config /etc/ferryd/config.json',
    get: ['/', '/assets/board.css'],
  },
  {
    // A Java distribution with lib, conf and plugins folders. The tariffs are found with ServiceLoader.
    name: 'parking-tariffs',
    workdir: '/opt/parking',
    env: {
      JAVA_HOME: '/opt/java/openjdk',
      PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin',
      JAVA_OPTS: '-Xmx128m -Djava.util.logging.config.file=conf/logging.properties',
    },
    files: {
      '/build/core/parking/Tariff.java': `package parking;

public interface Tariff {
  String name();

  double price(int hours);
}
`,
      '/build/core/parking/Server.java': `package parking;

import com.google.gson.Gson;
import com.sun.net.httpserver.HttpServer;
import java.io.FileReader;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.text.NumberFormat;
import java.util.*;
import java.util.logging.Logger;

public class Server {
  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    settings.load(new FileReader("conf/parking.properties"));
    var money = NumberFormat.getCurrencyInstance(Locale.forLanguageTag(settings.getProperty("locale")));
    var server = HttpServer.create(new InetSocketAddress(Integer.parseInt(settings.getProperty("port"))), 0);
    server.createContext("/prices", exchange -> {
      var prices = new TreeMap<String, String>();
      for (var tariff : ServiceLoader.load(Tariff.class)) prices.put(tariff.name(), money.format(tariff.price(3)));
      var body = new Gson().toJson(prices).getBytes(StandardCharsets.UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
      exchange.close();
    });
    server.start();
    Logger.getLogger("parking").info("started");
  }
}
`,
      '/build/evening/evening/Evening.java': `package evening;

public class Evening implements parking.Tariff {
  public String name() { return "evening"; }

  public double price(int hours) { return Math.min(hours * 2.5, 6); }
}
`,
      '/build/out/evening/META-INF/services/parking.Tariff': 'evening.Evening\n',
      'conf/parking.properties': 'port=8000\nlocale=nl-NL\n',
      'conf/logging.properties':
        'handlers=java.util.logging.FileHandler\njava.util.logging.FileHandler.pattern=logs/parking.log\n',
    },
    build: `mkdir lib plugins logs
cp -L /usr/share/java/gson.jar lib/
javac -cp lib/gson.jar -d /build/out/core /build/core/parking/*.java
javac -cp /build/out/core -d /build/out/evening /build/evening/evening/*.java
jar cf lib/parking-1.4.jar -C /build/out/core .
jar cf plugins/evening-1.0.jar -C /build/out/evening .`,
    entrypoint: `sh -c 'exec java $JAVA_OPTS -cp "lib/*:plugins/*" parking.Server'`,
    get: ['/prices'],
  },
];
