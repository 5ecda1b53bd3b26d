// Servers, laid out as their Dockerfiles commonly are, and written without a look at the rules.
const lines = (...all) => `${all.join('\n')}\n`;
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

export default [
  {
    name: 'lost-property',
    workdir: '/usr/src/app',
    env: { PYTHONUNBUFFERED: '1', PYTHONDONTWRITEBYTECODE: '1', DJANGO_SETTINGS_MODULE: 'config.settings.production' },
    files: {
      'requirements/base.txt': 'Django==6.0.3\n',
      'requirements/production.txt': '-r base.txt\ngunicorn==25.3.0\n',
      'manage.py': `import sys
from django.core.management import execute_from_command_line

execute_from_command_line(sys.argv)
`,
      'config/__init__.py': '',
      'config/settings/__init__.py': '',
      'config/settings/base.py': `from pathlib import Path

BASE_DIR = Path(__file__).resolve().parents[2]
SECRET_KEY = "example"
ROOT_URLCONF = "config.urls"
INSTALLED_APPS = ["django.contrib.humanize", "items"]
TIME_ZONE = "Europe/Dublin"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": BASE_DIR / "db.sqlite3"}}
`,
      'config/settings/production.py': 'from .base import *\n\nDEBUG = False\nALLOWED_HOSTS = ["*"]\n',
      'config/wsgi.py': 'from django.core.wsgi import get_wsgi_application\n\napplication = get_wsgi_application()\n',
      'config/urls.py': `from django.urls import path
from django.views.generic import ListView
from items.models import Item

urlpatterns = [path("items/", ListView.as_view(model=Item, ordering="found"))]
`,
      'items/__init__.py': '',
      'items/models.py': `from django.db import models

class Item(models.Model):
    label = models.CharField(max_length=80)
    found = models.DateTimeField()
`,
      'items/fixtures/items.json': json([
        { model: 'items.item', pk: 1, fields: { label: 'Blue umbrella', found: '2024-07-01T08:30:00Z' } },
        { model: 'items.item', pk: 2, fields: { label: 'Violin', found: '2024-01-09T17:00:00Z' } },
      ]),
      'items/templates/items/item_list.html':
        '{% load humanize %}{% for i in object_list %}<p>{{ forloop.counter|ordinal }}: {{ i.label }}, {{ i.found }}</p>{% endfor %}\n',
      'compose/entrypoint.sh': `#!/bin/bash
set -o errexit -o pipefail -o nounset
python manage.py migrate --noinput >&2
python manage.py loaddata items >&2
exec "$@"
`,
    },
    build: lines(
      'pip install --no-cache-dir -r requirements/production.txt',
      'python manage.py makemigrations items',
      'cp compose/entrypoint.sh /entrypoint',
    ),
    entrypoint: '/entrypoint',
    cmd: 'gunicorn config.wsgi:application --bind 0.0.0.0:8000',
    get: ['/items/'],
  },
  {
    name: 'canteen-menu',
    workdir: '/srv/canteen',
    env: { PATH: '/opt/venv/bin:/usr/local/bin:/usr/bin:/bin', CANTEEN_SETTINGS: '/etc/canteen/settings.cfg' },
    files: {
      'requirements.txt': 'Flask\ngunicorn\nPyYAML\n',
      '/etc/canteen/settings.cfg': 'SITE_NAME = "North canteen"\nMENU_DIR = "/srv/menus"\n',
      '/srv/menus/monday.yaml': '- {dish: Lentil soup, price: 3.5}\n- {dish: Crème brûlée, price: 2.75}\n',
      'gunicorn.conf.py': 'bind = "0.0.0.0:8000"\nworker_class = "gthread"\nthreads = 2\nworker_tmp_dir = "/dev/shm"\n',
      'canteen/__init__.py': `from flask import Flask

def create_app():
    app = Flask(__name__)
    app.config.from_envvar("CANTEEN_SETTINGS")
    from .menu import blueprint
    app.register_blueprint(blueprint)
    return app
`,
      'canteen/menu.py': `from pathlib import Path
import yaml
from flask import Blueprint, current_app, render_template

blueprint = Blueprint("menu", __name__)

@blueprint.get("/menu/<day>")
def show(day):
    text = Path(current_app.config["MENU_DIR"], day + ".yaml").read_text()
    return render_template("menu.html", dishes=yaml.safe_load(text))
`,
      'canteen/templates/menu.html':
        '<h1>{{ config.SITE_NAME }}</h1>{% for d in dishes %}<p>{{ d.dish }} {{ d.price }}</p>{% endfor %}\n',
      'canteen/static/site.css': 'h1 { color: teal }\n',
    },
    build: 'python -m venv /opt/venv && pip install -r requirements.txt',
    cmd: "gunicorn 'canteen:create_app()'",
    get: ['/menu/monday', '/static/site.css'],
  },
  {
    name: 'bike-hire',
    workdir: '/home/node/app',
    env: { NODE_ENV: 'production', PORT: '8000' },
    files: {
      'package.json': json({ name: 'bike-hire', private: true, dependencies: { express: '4.22.3', ejs: '3.1.10' } }),
      'bin/www': "#!/usr/bin/env node\nrequire('../app').listen(process.env.PORT || 3000);\n",
      'app.js': `const fs = require('fs');
const path = require('path');
const express = require('express');

const app = express();
app.locals.config = { ...require('./config/default'), ...require('./config/' + app.get('env')) };
app.set('views', path.join(__dirname, 'views'));
app.set('view engine', 'ejs');
app.use(express.static(path.join(__dirname, 'public')));
for (const file of fs.readdirSync(path.join(__dirname, 'routes'))) {
  app.use('/' + path.parse(file).name, require('./routes/' + file));
}
module.exports = app;
`,
      'config/default.json': json({ currency: 'EUR', hourly: 1 }),
      'config/production.json': json({ hourly: 4.5 }),
      'routes/prices.js': `module.exports = require('express').Router().get('/', (req, res) => {
  const { currency, hourly } = req.app.locals.config;
  res.render('prices', { price: (hourly * req.query.hours).toLocaleString('nl-NL', { style: 'currency', currency }) });
});
`,
      'views/prices.ejs': "<%- include('partials/header') %><p><%= price %></p>\n",
      'views/partials/header.ejs': '<h1>Bike hire</h1>',
      'public/robots.txt': 'User-agent: *\n',
    },
    build: 'npm install --omit=dev',
    entrypoint: 'tini --',
    cmd: 'node ./bin/www',
    get: ['/prices?hours=3', '/robots.txt'],
  },
  {
    name: 'locker-api',
    env: { NODE_ENV: 'production' },
    files: {
      'package.json': json({
        name: 'locker-api',
        type: 'module',
        scripts: {
          build: 'esbuild src/*.ts --outdir=build --format=esm --sourcemap',
          'start:prod': 'node --enable-source-maps build/main.js',
        },
        dependencies: { fastify: '5.12.10' },
        devDependencies: { esbuild: '0.28.2' },
      }),
      'src/main.ts': `import { readFile } from 'node:fs/promises';
import Fastify from 'fastify';
import { sizeFor } from './sizes.js';

const spec = JSON.parse(await readFile('openapi.json', 'utf8'));
const app = Fastify();
app.get('/openapi.json', async () => spec);
app.get('/lockers', { schema: { querystring: spec.components.schemas.Parcel } }, async (request) => ({
  size: sizeFor(request.query.height),
}));
await app.listen({ host: '0.0.0.0', port: 8000 });
`,
      'src/sizes.ts': "export const sizeFor = (height: number): string => (height > 20 ? 'large' : 'small');\n",
      'openapi.json': json({
        openapi: '3.1.0',
        components: { schemas: { Parcel: { type: 'object', properties: { height: { type: 'integer' } } } } },
      }),
    },
    build: 'npm install --include=dev && npm run build && npm prune --omit=dev && rm -r src',
    cmd: 'npm run start:prod',
    get: ['/lockers?height=35', '/openapi.json'],
  },
  {
    name: 'permit-registry',
    workdir: '/opt/permits',
    env: {
      JAVA_HOME: '/opt/java/openjdk',
      PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin',
      JAVA_OPTS: '-XX:MaxRAMPercentage=75 -Djava.util.logging.config.file=conf/logging.properties',
    },
    files: {
      '/build/src/permits/Server.java': `package permits;

import com.google.gson.Gson;
import com.sun.net.httpserver.HttpServer;
import java.io.FileReader;
import java.net.InetSocketAddress;
import java.time.*;
import java.time.format.*;
import java.util.*;

public class Server {
  record Permit(String office, String expires) {}

  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    settings.load(new FileReader("conf/application.properties"));
    var zone = ZoneId.of(settings.getProperty("zone"));
    var format = DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL).withLocale(Locale.FRANCE);
    var server = HttpServer.create(new InetSocketAddress(8000), 0);
    server.createContext("/permits", exchange -> {
      var expires = Instant.parse("2024-05-01T23:00:00Z").atZone(zone).plusMonths(6).format(format);
      var body = new Gson().toJson(new Permit(settings.getProperty("office"), expires)).getBytes();
      exchange.sendResponseHeaders(200, body.length);
      exchange.getResponseBody().write(body);
      exchange.close();
    });
    server.start();
    java.util.logging.Logger.getLogger("permits").info("started");
  }
}
`,
      'conf/application.properties': 'office=Lyon\nzone=Europe/Paris\n',
      'conf/logging.properties': 'handlers=java.util.logging.ConsoleHandler\n.level=WARNING\n',
    },
    build: lines(
      'mkdir lib && cp -L /usr/share/java/gson.jar lib/',
      "javac -cp 'lib/*' -d /build/classes /build/src/permits/Server.java",
      'jar cf permits.jar -C /build/classes .',
    ),
    entrypoint: `sh -c 'exec java $JAVA_OPTS -cp "permits.jar:lib/*" permits.Server'`,
    get: ['/permits/17'],
  },
  {
    name: 'short-links',
    workdir: '/',
    files: {
      '/src/go.mod': 'module example.com/shortlinks\n\ngo 1.24\n',
      '/src/cmd/server/main.go': `package main

import (
	"encoding/json"
	"flag"
	"html/template"
	"log"
	"net/http"
	"os"
	"path/filepath"
)

func main() {
	file := flag.String("config", "config.json", "configuration file")
	flag.Parse()
	data, err := os.ReadFile(*file)
	if err != nil {
		log.Fatal(err)
	}
	var config struct {
		WebRoot string
		Links   map[string]string
	}
	if err := json.Unmarshal(data, &config); err != nil {
		log.Fatal(err)
	}
	page := template.Must(template.ParseFiles(filepath.Join(config.WebRoot, "index.tmpl")))
	http.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { page.Execute(w, config.Links) })
	http.Handle("GET /assets/", http.FileServer(http.Dir(config.WebRoot)))
	log.Fatal(http.ListenAndServe(":8000", nil))
}
`,
      '/etc/shortlinks/config.json': json({ webRoot: '/usr/share/shortlinks', links: { hr: '/people/handbook' } }),
      '/usr/share/shortlinks/index.tmpl': '{{range $key, $url := .}}<a href="{{$url}}">{{$key}}</a>{{end}}\n',
      '/usr/share/shortlinks/assets/app.css': 'a { display: block }\n',
    },
    build: 'cd /src && CGO_ENABLED=0 go build -ldflags="-s -w" -o /usr/local/bin/shortlinks ./cmd/server',
    entrypoint: 'shortlinks',
    cmd: '--config=/etc/shortlinks/config.json',
    get: ['/', '/assets/app.css'],
  },
  {
    name: 'allotment-waitlist',
    env: { RACK_ENV: 'production', LANG: 'C.UTF-8' },
    files: {
      Gemfile: "source 'https://rubygems.org'\n\ngem 'puma'\ngem 'rake'\ngem 'sinatra'\ngem 'sqlite3'\n",
      Rakefile: `require 'sqlite3'

task :migrate do
  db = SQLite3::Database.new('db/production.sqlite3')
  Dir['db/migrate/*.sql'].sort.each { |file| db.execute_batch(File.read(file)) }
end
`,
      'db/migrate/001_people.sql':
        "create table if not exists people (name text primary key);\ninsert or ignore into people values ('Zoë'), ('Amir');\n",
      'config/puma.rb': "port ENV.fetch('PORT', 8000)\nthreads 1, 4\n",
      'config.ru': "require_relative 'app'\nrun Waitlist\n",
      'app.rb': `require 'sinatra/base'
require 'sqlite3'

class Waitlist < Sinatra::Base
  get '/' do
    @names = SQLite3::Database.new("db/#{settings.environment}.sqlite3").execute('select name from people').flatten
    erb :index
  end
end
`,
      'views/layout.erb': '<main><%= yield %></main>\n',
      'views/index.erb': '<% @names.each do |name| %><li><%= name %></li><% end %>',
      'bin/docker-entrypoint': '#!/bin/bash -e\nrm -f tmp/pids/server.pid\nbundle exec rake migrate\nexec "$@"\n',
    },
    build: 'bundle install --local',
    entrypoint: '/app/bin/docker-entrypoint',
    cmd: 'bundle exec puma -C config/puma.rb',
    get: ['/'],
  },
  {
    name: 'cinema-listings',
    workdir: '/var/www/html',
    files: {
      'composer.json': json({ name: 'cinema/listings', autoload: { 'psr-4': { 'App\\': 'src/' } } }),
      '/etc/php/8.4/cli/conf.d/99-app.ini': 'date.timezone=Europe/Madrid\nexpose_php=Off\n',
      'public/index.php': `<?php
require dirname(__DIR__) . '/vendor/autoload.php';

$films = (new App\\Programme(require dirname(__DIR__) . '/config/database.php'))->all();
$dates = new IntlDateFormatter('es_ES', IntlDateFormatter::LONG, IntlDateFormatter::SHORT, date_default_timezone_get());
require dirname(__DIR__) . '/templates/programme.phtml';
`,
      'src/Programme.php': `<?php
namespace App;

final class Programme
{
    public function __construct(private array $config) {}

    public function all(): array
    {
        return (new \\PDO($this->config['dsn']))->query('select * from films')->fetchAll();
    }
}
`,
      'config/database.php': "<?php\nreturn ['dsn' => 'sqlite:' . __DIR__ . '/../var/app.db'];\n",
      'templates/programme.phtml':
        "<?php foreach ($films as $film): ?><p><?= mb_strtoupper($film['title']) ?>: <?= $dates->format($film['starts']) ?></p><?php endforeach ?>\n",
      'database/schema.sql':
        "create table films (title text, starts integer);\ninsert into films values ('El último tren', 1718000000);\n",
    },
    build: lines(
      'composer dump-autoload --optimize --no-interaction && mkdir var',
      `php -r '(new PDO("sqlite:var/app.db"))->exec(file_get_contents("database/schema.sql"));'`,
    ),
    cmd: 'php -S 0.0.0.0:8000 -t public',
    get: ['/'],
  },
];
