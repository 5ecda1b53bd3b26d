// Servers as teams ship them, written without sight of how the tool works.
export default [
  {
    name: 'course-timetable',
    files: {
      'requirements.txt': 'django\ngunicorn\n',
      'manage.py': `import sys
from django.core.management import execute_from_command_line

execute_from_command_line(sys.argv)
`,
      'campus/__init__.py': '',
      'campus/settings.py': `import os
from pathlib import Path

BASE_DIR = Path(__file__).resolve().parent.parent
SECRET_KEY = os.environ["SECRET_KEY"]
ALLOWED_HOSTS = os.environ.get("ALLOWED_HOSTS", "").split(",")
INSTALLED_APPS = ["django.contrib.humanize", "timetable"]
MIDDLEWARE = ["django.middleware.security.SecurityMiddleware", "django.middleware.common.CommonMiddleware"]
ROOT_URLCONF = "campus.urls"
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": BASE_DIR / "db.sqlite3"}}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
LANGUAGE_CODE = "de"
TIME_ZONE = "Europe/Vienna"
USE_TZ = True
`,
      'campus/wsgi.py': `from django.core.wsgi import get_wsgi_application

application = get_wsgi_application()
`,
      'campus/urls.py': `from django.urls import path
from timetable import views

urlpatterns = [path("", views.index), path("enrol/", views.enrol), path("api/courses/<int:pk>/", views.detail)]
`,
      'timetable/__init__.py': '',
      'timetable/models.py': `from django.db import models


class Course(models.Model):
    title = models.CharField(max_length=80)
    starts = models.DateTimeField()
    fee = models.IntegerField()

    class Meta:
        ordering = ["starts"]

    def __str__(self):
        return self.title
`,
      'timetable/views.py': `from django import forms
from django.http import JsonResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone

from .models import Course


class Enrolment(forms.Form):
    course = forms.ModelChoiceField(Course.objects.all())
    email = forms.EmailField()


def index(request):
    return render(request, "timetable/index.html", {"courses": Course.objects.all()})


def enrol(request):
    return render(request, "timetable/enrol.html", {"form": Enrolment(request.GET or None)})


def detail(request, pk):
    course = get_object_or_404(Course, pk=pk)
    return JsonResponse({"title": course.title, "starts": timezone.localtime(course.starts)})
`,
      'timetable/templates/timetable/base.html':
        '<!doctype html><title>Kursplan</title><main>{% block main %}{% endblock %}</main>\n',
      'timetable/templates/timetable/index.html': `{% extends "timetable/base.html" %}{% load humanize %}
{% block main %}{% for course in courses %}
<p>{{ course.title }}: {{ course.starts|date:"l, j. F Y H:i" }}, {{ course.fee|intcomma }} €</p>
{% endfor %}{% endblock %}
`,
      'timetable/templates/timetable/enrol.html':
        '{% extends "timetable/base.html" %}{% block main %}<form>{{ form }}</form>{% endblock %}\n',
      'timetable/fixtures/courses.json': `[
{"model": "timetable.course", "pk": 1, "fields": {"title": "Buchführung", "starts": "2025-03-24T17:00:00Z", "fee": 1250}},
{"model": "timetable.course", "pk": 2, "fields": {"title": "Schweißen", "starts": "2025-05-06T17:00:00Z", "fee": 2400}}
]
`,
      'docker-entrypoint.sh': `#!/bin/sh
set -e
python manage.py migrate --noinput
python manage.py loaddata courses
exec "$@"
`,
    },
    build: 'pip install --no-cache-dir -r requirements.txt && python manage.py makemigrations timetable',
    env: {
      DJANGO_SETTINGS_MODULE: 'campus.settings',
      SECRET_KEY: 'replaced-at-deployment',
      ALLOWED_HOSTS: '127.0.0.1,localhost',
      PYTHONUNBUFFERED: '1',
    },
    entrypoint: '/app/docker-entrypoint.sh',
    cmd: 'gunicorn campus.wsgi:application --bind 0.0.0.0:8000',
    get: ['/', '/enrol/?course=1&email=nonsense', '/api/courses/2/'],
  },
  {
    name: 'store-locator',
    workdir: '/code',
    files: {
      'requirements.txt': 'fastapi\nuvicorn\npyyaml\n',
      'app/__init__.py': '',
      'app/main.py': `import math
import os
from datetime import datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import yaml
from fastapi import FastAPI, Query
from fastapi.staticfiles import StaticFiles
from pydantic import BaseModel


class Store(BaseModel):
    city: str
    lat: float
    lon: float
    zone: str
    hours: tuple[int, int]


STORES = {key: Store(**value) for key, value in yaml.safe_load(Path(os.environ["STORES_FILE"]).read_text()).items()}
app = FastAPI(title="Store locator")
app.mount("/static", StaticFiles(directory=Path(__file__).parent / "static"))


def distance(store, lat, lon):
    a, b = math.radians(lat), math.radians(store.lat)
    h = math.sin((a - b) / 2) ** 2 + math.cos(a) * math.cos(b) * math.sin(math.radians(lon - store.lon) / 2) ** 2
    return round(12742 * math.asin(math.sqrt(h)), 1)


@app.get("/nearest")
def nearest(lat: float = Query(ge=-90, le=90), lon: float = Query(ge=-180, le=180)):
    return sorted(({"city": s.city, "km": distance(s, lat, lon)} for s in STORES.values()), key=lambda s: s["km"])


@app.get("/stores/{key}/open")
def is_open(key: str, at: datetime):
    store = STORES[key]
    local = at.astimezone(ZoneInfo(store.zone))
    return {"local": local, "open": store.hours[0] <= local.hour < store.hours[1]}
`,
      'app/static/map.css': '.pin { width: 24px; color: #b22; }\n',
      'data/stores.yaml': `yul: {city: Montréal, lat: 45.50, lon: -73.57, zone: America/Toronto, hours: [9, 18]}
yyc: {city: Calgary, lat: 51.05, lon: -114.07, zone: America/Edmonton, hours: [10, 20]}
yhz: {city: Halifax, lat: 44.65, lon: -63.58, zone: America/Halifax, hours: [9, 17]}
`,
    },
    build:
      'uv venv /opt/venv && uv pip install --python /opt/venv --no-index --find-links /var/cache/wheels -r requirements.txt',
    env: { PATH: '/opt/venv/bin:/usr/local/bin:/usr/bin:/bin', STORES_FILE: '/code/data/stores.yaml' },
    cmd: 'uvicorn app.main:app --host 0.0.0.0 --port 8000',
    get: [
      '/nearest?lat=46.8&lon=-71.2',
      '/stores/yyc/open?at=2025-07-01T15:30:00Z',
      '/static/map.css',
      '/openapi.json',
    ],
  },
  {
    name: 'recipe-box',
    workdir: '/usr/src/app',
    files: {
      'package.json': `{
  "name": "recipe-box",
  "version": "1.4.0",
  "scripts": { "start": "node src/server.js" },
  "dependencies": { "dotenv": "^16", "ejs": "3.1.10", "express": "^4" }
}
`,
      '.env': 'SITE_TITLE=Canteen recipes\nLOCALE=en-GB\n',
      'src/server.js': `require('dotenv').config();
const express = require('express');

const app = express();
app.set('view engine', 'ejs');
app.locals.site = process.env.SITE_TITLE;
app.use(express.static('public'));
app.use('/recipes', require('./routes/recipes'));
app.listen(process.env.PORT);
`,
      'src/routes/recipes.js': `const fs = require('node:fs/promises');
const path = require('node:path');
const router = require('express').Router();

const folder = path.join(__dirname, '..', '..', 'content');
const load = async (slug) => JSON.parse(await fs.readFile(path.join(folder, path.basename(slug) + '.json'), 'utf8'));

router.get('/', (req, res, next) => {
  fs.readdir(folder)
    .then((names) => Promise.all(names.sort().map((name) => load(path.parse(name).name))))
    .then((recipes) => res.json(recipes.map((recipe) => recipe.title)), next);
});
router.get('/:slug', (req, res, next) => {
  load(req.params.slug).then((recipe) => {
    const serves = Number(req.query.serves || recipe.serves);
    const grams = new Intl.NumberFormat(process.env.LOCALE, { style: 'unit', unit: 'gram' });
    res.render('recipe', { recipe, serves, scale: (n) => grams.format((n * serves) / recipe.serves) });
  }, next);
});
module.exports = router;
`,
      'views/partials/head.ejs': '<!doctype html><title><%= site %></title><link rel="stylesheet" href="/site.css">\n',
      'views/recipe.ejs': `<%- include('partials/head') %><h1><%= recipe.title %> for <%= serves %></h1>
<% for (const [item, grams] of Object.entries(recipe.items)) { %><li><%= scale(grams) %> <%= item %></li><% } %>
`,
      'content/soup.json': '{"title": "Lentil soup", "serves": 4, "items": {"lentils": 250, "carrots": 180}}\n',
      'content/crepes.json': '{"title": "Crêpes", "serves": 6, "items": {"flour": 300, "milk": 620}}\n',
      'public/site.css': 'body { font-family: serif; max-width: 40em; }\n',
    },
    build: 'npm install --omit=dev',
    env: { NODE_ENV: 'production', PORT: '8000' },
    cmd: 'npm start',
    get: ['/recipes', '/recipes/soup?serves=50', '/site.css'],
  },
  {
    name: 'feature-flags',
    files: {
      'package.json': `{
  "name": "feature-flags",
  "version": "2.0.1",
  "type": "module",
  "scripts": { "build": "tsc" },
  "dependencies": { "fastify": "^5", "pino": "^10" },
  "devDependencies": { "typescript": "^5" }
}
`,
      'tsconfig.json':
        '{"compilerOptions": {"module": "nodenext", "target": "es2022", "outDir": "dist", "noCheck": true}, "include": ["src"]}\n',
      'src/rollout.ts': `import { createHash } from 'node:crypto';

export interface Flag { percent: number; countries?: string[] }

export function enabled(name: string, flag: Flag, account: string, country: string): boolean {
  if (flag.countries && !flag.countries.includes(country)) return false;
  return createHash('sha256').update(name + ':' + account).digest().readUInt32BE() % 100 < flag.percent;
}
`,
      'src/main.ts': `import { readFileSync } from 'node:fs';
import Fastify from 'fastify';
import { enabled, type Flag } from './rollout.js';

const json = (path: string) => JSON.parse(readFileSync(new URL('../' + path, import.meta.url), 'utf8'));
const flags: Record<string, Flag> = { ...json('config/default.json'), ...json('config/' + process.env.NODE_ENV + '.json') };
const app = Fastify({ logger: { transport: { target: 'pino/file', options: { destination: 1 } } } });

app.get('/health', async () => ({ version: json('package.json').version, flags: Object.keys(flags).length }));
app.get<{ Querystring: { account: string; country: string } }>(
  '/evaluate',
  { schema: { querystring: json('schemas/evaluate.json') } },
  async ({ query }) =>
    Object.fromEntries(Object.entries(flags).map(([name, flag]) => [name, enabled(name, flag, query.account, query.country)])),
);
await app.listen({ host: '0.0.0.0', port: 8000 });
`,
      'schemas/evaluate.json':
        '{"type": "object", "required": ["account"], "properties": {"account": {"type": "string"}, "country": {"type": "string", "default": "US"}}}\n',
      'config/default.json': '{"dark-mode": {"percent": 100}, "new-checkout": {"percent": 100}}\n',
      'config/production.json':
        '{"new-checkout": {"percent": 40}, "direct-debit": {"percent": 100, "countries": ["NL"]}}\n',
    },
    build: 'pnpm install --prod=false && pnpm build && CI=true pnpm prune --prod',
    env: { NODE_ENV: 'production' },
    entrypoint: 'tini --',
    cmd: 'node dist/main.js',
    get: ['/health', '/evaluate?account=1042', '/evaluate?account=77&country=NL'],
  },
  {
    name: 'leave-planner',
    files: {
      'src/leave/Server.java': `package leave;

import com.google.gson.Gson;
import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.text.MessageFormat;
import java.time.*;
import java.time.format.*;
import java.util.*;
import java.util.logging.Logger;

public class Server {
  record Plan(long workingDays, String message, String backAt) {}

  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    try (var in = Server.class.getResourceAsStream("/application.properties")) { settings.load(in); }
    var server = HttpServer.create(new InetSocketAddress(Integer.parseInt(settings.getProperty("port"))), 0);
    server.createContext("/plan/", exchange -> {
      var parts = exchange.getRequestURI().getPath().split("/");
      var office = parts[2];
      var locale = Locale.forLanguageTag(settings.getProperty(office + ".locale"));
      var holidays = Files.readAllLines(Path.of(System.getProperty("holidays.dir"), office + ".txt"));
      var back = LocalDate.parse(parts[4]);
      long days = LocalDate.parse(parts[3]).datesUntil(back)
          .filter(day -> day.getDayOfWeek().getValue() < 6 && !holidays.contains(day.toString())).count();
      var message = MessageFormat.format(ResourceBundle.getBundle("messages", locale).getString("summary"), days,
          back.format(DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL).withLocale(locale)));
      var at = back.atTime(9, 0).atZone(ZoneId.of(settings.getProperty(office + ".zone"))).toInstant();
      var body = new Gson().toJson(new Plan(days, message, at.toString())).getBytes(StandardCharsets.UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(200, body.length);
      try (var out = exchange.getResponseBody()) { out.write(body); }
    });
    server.start();
    Logger.getLogger("leave").info("Started");
  }
}
`,
      'resources/application.properties':
        'port=8000\nlyon.locale=fr-FR\nlyon.zone=Europe/Paris\nperth.locale=en-AU\nperth.zone=Australia/Perth\n',
      'resources/messages.properties': 'summary={0} days of leave, back on {1}\n',
      'resources/messages_fr.properties': 'summary={0} jours de congé, retour le {1}\n',
      'holidays/lyon.txt': '2025-07-14\n2025-08-15\n',
      'holidays/perth.txt': '2025-06-02\n2025-09-29\n',
      'manifest.txt': 'Main-Class: leave.Server\nClass-Path: lib/gson.jar\n',
    },
    build: `mkdir lib && cp -L /usr/share/java/gson.jar lib/
javac -cp lib/gson.jar -d classes src/leave/*.java
jar cfm app.jar manifest.txt -C classes . -C resources .
rm -r classes src resources manifest.txt`,
    env: {
      JAVA_HOME: '/opt/java/openjdk',
      PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin',
      JAVA_OPTS: '-Xmx128m -Dholidays.dir=/app/holidays',
    },
    entrypoint: "sh -c 'exec java $JAVA_OPTS -jar /app/app.jar'",
    get: ['/plan/lyon/2025-08-04/2025-08-18', '/plan/perth/2025-09-22/2025-10-01'],
  },
  {
    name: 'warranty-lookup',
    files: {
      '/src/Warranty.csproj': `<Project Sdk="Microsoft.NET.Sdk.Web">
  <PropertyGroup><TargetFramework>net10.0</TargetFramework><ImplicitUsings>enable</ImplicitUsings></PropertyGroup>
  <ItemGroup><None Update="Data/*.csv" CopyToPublishDirectory="Always" /></ItemGroup>
</Project>
`,
      '/src/Program.cs': `using System.Globalization;
using System.Security.Cryptography;
using System.Text;

var app = WebApplication.CreateBuilder(args).Build();
var settings = app.Configuration.GetSection("Warranty");
var sales = File.ReadLines(Path.Combine(app.Environment.ContentRootPath, "Data", "sales.csv"))
    .Skip(1).Select(line => line.Split(',')).ToDictionary(row => row[0]);

app.UseDefaultFiles();
app.UseStaticFiles();
app.MapGet("/api/warranty/{serial}", (string serial, string culture) =>
{
    if (!sales.TryGetValue(serial, out var sale)) return Results.NotFound();
    var format = CultureInfo.GetCultureInfo(culture);
    var sold = TimeZoneInfo.ConvertTimeBySystemTimeZoneId(DateTimeOffset.Parse(sale[2]), settings["TimeZone"]);
    var ends = sold.AddMonths(settings.GetValue<int>("Months"));
    return Results.Ok(new
    {
        product = sale[1],
        coveredUntil = ends.ToString("D", format),
        extension = (decimal.Parse(sale[3], CultureInfo.InvariantCulture) * 0.12m).ToString("C", format),
        reference = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(serial + sale[2])))[..10],
    });
});
app.Run();
`,
      '/src/appsettings.json': '{"Warranty": {"Months": 12, "TimeZone": "Europe/Helsinki"}}\n',
      '/src/appsettings.Production.json': '{"Warranty": {"Months": 24}}\n',
      '/src/Data/sales.csv':
        'serial,product,sold,price\nDW-100,Dishwasher,2024-05-31T22:30:00Z,649.00\nHP-220,Heat pump,2025-01-10T09:00:00Z,8990.00\n',
      '/src/wwwroot/index.html': '<!doctype html><title>Warranty</title><form><input name="serial"></form>\n',
    },
    build: 'dotnet publish /src/Warranty.csproj -c Release -o /app -p:UseAppHost=false --disable-build-servers',
    env: { ASPNETCORE_HTTP_PORTS: '8000', DOTNET_RUNNING_IN_CONTAINER: 'true' },
    entrypoint: 'dotnet Warranty.dll',
    get: ['/', '/api/warranty/DW-100?culture=fi-FI', '/api/warranty/HP-220?culture=de-DE'],
  },
  {
    name: 'league-table',
    files: {
      Gemfile: "source 'https://rubygems.org'\ngem 'puma'\ngem 'sinatra'\ngem 'sqlite3'\ngem 'csv'\n",
      'config.ru': "require_relative 'app'\nrun League\n",
      'config/puma.rb': "port ENV.fetch('PORT', 3000)\nthreads 1, 4\n",
      'config/league.yml': 'title: Harbour five-a-side\nwin: 3\ndraw: 1\n',
      'db/seed.rb': `require 'sqlite3'
SQLite3::Database.new('db/league.sqlite3').execute_batch(<<~SQL)
  CREATE TABLE matches (home TEXT, away TEXT, home_goals INT, away_goals INT, played INT);
  INSERT INTO matches VALUES ('Dockers', 'Café XI', 2, 2, 1741460400), ('Pilots', 'Dockers', 0, 3, 1744480800),
    ('Café XI', 'Pilots', 1, 0, 1745085600);
SQL
`,
      'app.rb': `require 'sinatra/base'
require 'sqlite3'
require 'csv'
require 'yaml'

class League < Sinatra::Base
  RULES = YAML.load_file(File.join(__dir__, 'config/league.yml'))
  DB = SQLite3::Database.new(File.join(__dir__, 'db/league.sqlite3'), readonly: true)

  get '/' do
    points = Hash.new(0)
    DB.execute('SELECT * FROM matches') do |home, away, scored, conceded|
      points[home] += [RULES['draw'], RULES['win'], 0][scored <=> conceded]
      points[away] += [RULES['draw'], RULES['win'], 0][conceded <=> scored]
    end
    erb :table, locals: { rows: points.sort_by { |team, total| [-total, team] } }
  end

  get '/results.csv' do
    content_type :csv
    CSV.generate do |csv|
      DB.execute('SELECT * FROM matches') { |*row, played| csv << [*row, Time.at(played).strftime('%F %R %Z')] }
    end
  end
end
`,
      'views/layout.erb': "<!doctype html><title><%= League::RULES['title'] %></title><%= yield %>\n",
      'views/table.erb': '<ol><% rows.each do |team, total| %><li><%= team %>: <%= total %></li><% end %></ol>\n',
      'public/robots.txt': 'User-agent: *\nDisallow: /results.csv\n',
    },
    build: 'bundle install --local && ruby db/seed.rb',
    env: { RACK_ENV: 'production', PORT: '8000', LANG: 'C.UTF-8', TZ: 'Europe/Dublin' },
    cmd: 'bundle exec puma -C config/puma.rb',
    get: ['/', '/results.csv', '/robots.txt'],
  },
  {
    name: 'job-board',
    workdir: '/var/www/html',
    files: {
      'composer.json': '{"name": "example/job-board", "autoload": {"psr-4": {"App\\\\": "src/"}}}\n',
      'src/Jobs.php': String.raw`<?php
namespace App;

final class Jobs
{
    public function __construct(private \PDO $db) {}

    public function matching(string $words): array
    {
        $rows = $this->db->query('SELECT * FROM jobs ORDER BY closes')->fetchAll(\PDO::FETCH_ASSOC);
        return array_values(array_filter($rows, fn ($job) => mb_stripos($job['title'], $words) !== false));
    }
}
`,
      'public/index.php': String.raw`<?php
require __DIR__ . '/../vendor/autoload.php';
require 'Twig/autoload.php';

$settings = parse_ini_file(__DIR__ . '/../config/app.ini');
date_default_timezone_set($settings['timezone']);
$jobs = (new App\Jobs(new PDO(getenv('DATABASE_DSN'))))->matching($_GET['q'] ?? '');
if (($_GET['format'] ?? '') === 'json') {
    header('Content-Type: application/json');
    exit(json_encode($jobs));
}
$twig = new Twig\Environment(new Twig\Loader\FilesystemLoader(__DIR__ . '/../templates'));
echo $twig->render('jobs.html.twig', ['jobs' => $jobs, 'site' => $settings['site']]);
`,
      'public/app.css': 'article { border-bottom: 1px solid #ccc; }\n',
      'config/app.ini': 'site = "Vagas"\ntimezone = "America/Sao_Paulo"\n',
      'templates/base.html.twig': '<!doctype html><title>{{ site }}</title>{% block body %}{% endblock %}\n',
      'templates/jobs.html.twig': `{% extends 'base.html.twig' %}{% block body %}{% for job in jobs %}
<article>{{ job.title|upper }}: R$ {{ job.salary|number_format(2, ',', '.') }}, {{ job.closes|date('d/m/Y H:i') }}</article>
{% endfor %}{% endblock %}
`,
      'database/schema.sql': `CREATE TABLE jobs (title TEXT, salary REAL, closes TEXT);
INSERT INTO jobs VALUES ('Técnico de manutenção', 4200, '2025-04-01T02:59:00Z'), ('Analista de dados', 7850.5, '2025-04-15T21:00:00Z');
`,
    },
    build: `composer dump-autoload --optimize --no-interaction
php -r '(new PDO(getenv("DATABASE_DSN")))->exec(file_get_contents("database/schema.sql"));'`,
    env: { DATABASE_DSN: 'sqlite:/var/www/html/database/jobs.sqlite' },
    cmd: 'php -S 0.0.0.0:8000 -t public',
    get: ['/', '/?q=T%C3%89CNICO&format=json', '/app.css'],
  },
];
