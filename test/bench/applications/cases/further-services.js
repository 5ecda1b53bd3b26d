// Servers as teams deploy them, written with no knowledge of how bundle works.
export default [
  {
    name: 'room-bookings',
    workdir: '/srv/bookings',
    files: {
      'requirements.txt': 'Django>=6,<7\ngunicorn\n',
      'manage.py': `import sys
from django.core.management import execute_from_command_line

execute_from_command_line(sys.argv)
`,
      'docker-entrypoint.sh': `#!/bin/sh
set -e
mkdir -p "$DATA_DIR"
python manage.py migrate --noinput -v 0
python manage.py loaddata -v 0 bookings
exec "$@"
`,
      'config/__init__.py': '',
      'config/settings.py': `import os
from pathlib import Path

SECRET_KEY = os.environ["SECRET_KEY"]
ALLOWED_HOSTS = ["*"]
ROOT_URLCONF = "config.urls"
INSTALLED_APPS = ["django.contrib.humanize", "rooms"]
MIDDLEWARE = ["django.middleware.security.SecurityMiddleware", "django.middleware.common.CommonMiddleware"]
TEMPLATES = [{"BACKEND": "django.template.backends.django.DjangoTemplates", "APP_DIRS": True}]
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": Path(os.environ["DATA_DIR"]) / "db.sqlite3"}}
LANGUAGE_CODE = "de"
TIME_ZONE = "Europe/Berlin"
`,
      'config/wsgi.py': `from django.core.wsgi import get_wsgi_application

application = get_wsgi_application()
`,
      'config/urls.py': `from django.urls import path
from rooms import views

urlpatterns = [path("", views.schedule), path("api/usage", views.usage)]
`,
      'rooms/__init__.py': '',
      'rooms/models.py': `from django.db import models


class Booking(models.Model):
    room = models.CharField(max_length=40)
    starts = models.DateTimeField()
    price = models.IntegerField()
`,
      'rooms/views.py': `from django.db.models import Count, Sum
from django.http import JsonResponse
from django.shortcuts import render

from .models import Booking


def schedule(request):
    return render(request, "rooms/schedule.html", {"bookings": Booking.objects.order_by("starts")})


def usage(request):
    rows = Booking.objects.values("room").annotate(count=Count("id"), income=Sum("price")).order_by("room")
    return JsonResponse({"rooms": list(rows)})
`,
      'rooms/templates/rooms/schedule.html': `{% load humanize %}<h1>Belegung</h1>
{% for b in bookings %}<p>{{ b.room }}: {{ b.starts|date:"l, j. F Y H:i T" }}, {{ b.price|intcomma }} €</p>
{% endfor %}`,
      'rooms/fixtures/bookings.json': JSON.stringify(
        [
          { room: 'Großer Saal', starts: '2025-03-28T08:00:00Z', price: 1450 },
          { room: 'Studio', starts: '2025-03-31T08:00:00Z', price: 320 },
          { room: 'Großer Saal', starts: '2025-10-06T16:30:00Z', price: 2100 },
        ].map((fields, index) => ({ model: 'rooms.booking', pk: index + 1, fields })),
      ),
    },
    build: 'pip install --no-cache-dir -r requirements.txt\npython manage.py makemigrations rooms',
    env: {
      DJANGO_SETTINGS_MODULE: 'config.settings',
      SECRET_KEY: 'replace-at-deployment',
      DATA_DIR: '/tmp/bookings',
      PYTHONUNBUFFERED: '1',
      PYTHONDONTWRITEBYTECODE: '1',
    },
    entrypoint: './docker-entrypoint.sh',
    cmd: 'gunicorn config.wsgi:application --bind 0.0.0.0:8000 --workers 2',
    get: ['/', '/api/usage'],
  },
  {
    name: 'shipping-quotes',
    files: {
      'requirements.txt': 'fastapi\nuvicorn\nuvloop\nhttptools\npydantic-settings\npyyaml\n',
      '.env': 'FUEL_SURCHARGE=0.085\nRATES_FILE=config/rates.yaml\n',
      'config/rates.yaml': `jp: { base: 18.0, per_kg: 6.4, hours: 70, zone: Asia/Tokyo }
br: { base: 21.5, per_kg: 7.1, hours: 110, zone: America/Sao_Paulo }
`,
      'quotes/__init__.py': '',
      'quotes/settings.py': `from pathlib import Path

from pydantic_settings import BaseSettings, SettingsConfigDict


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_file=".env")
    currency: str = "USD"
    fuel_surcharge: float = 0
    rates_file: Path
`,
      'quotes/main.py': `from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import yaml
from fastapi import FastAPI, HTTPException, Query
from pydantic import BaseModel

from .settings import Settings

settings = Settings()
rates = yaml.safe_load(settings.rates_file.read_text())
app = FastAPI(title="Shipping quotes")


class Quote(BaseModel):
    price: float
    currency: str
    arrives: datetime


@app.get("/quotes/{country}")
def quote(country: str, sent: datetime, kg: float = Query(gt=0, le=30)) -> Quote:
    if country not in rates:
        raise HTTPException(404, f"No service to {country}")
    rate = rates[country]
    price = (rate["base"] + kg * rate["per_kg"]) * (1 + settings.fuel_surcharge)
    arrives = (sent + timedelta(hours=rate["hours"])).astimezone(ZoneInfo(rate["zone"]))
    return Quote(price=round(price, 2), currency=settings.currency, arrives=arrives)
`,
    },
    build: 'python -m venv /opt/venv\n/opt/venv/bin/pip install --no-cache-dir -r requirements.txt',
    env: { PATH: '/opt/venv/bin:/usr/local/bin:/usr/bin:/bin', CURRENCY: 'EUR', PYTHONUNBUFFERED: '1' },
    cmd: 'uvicorn quotes.main:app --host 0.0.0.0 --port 8000',
    get: ['/quotes/jp?kg=2.5&sent=2025-06-02T09:00:00Z', '/quotes/br?kg=12&sent=2025-06-02T09:00:00Z', '/openapi.json'],
  },
  {
    name: 'help-centre',
    workdir: '/usr/src/app',
    files: {
      'package.json': JSON.stringify({
        name: 'help-centre',
        version: '2.3.0',
        private: true,
        scripts: { start: 'node src/server.js' },
        dependencies: { dotenv: '16', ejs: '3.1.10', express: '4' },
      }),
      '.env': 'SITE_TITLE=Help centre\n',
      'src/server.js': `require('dotenv').config();
const path = require('node:path');
const express = require('express');

const app = express();
app.set('view engine', 'ejs');
app.set('views', path.join(__dirname, '../views'));
app.locals.site = process.env.SITE_TITLE;
app.locals.version = require('../package.json').version;
app.use('/assets', express.static(path.join(__dirname, '../public')));
app.use('/articles', require('./routes/articles'));
app.use((req, res) => res.status(404).render('missing', { url: req.path }));
app.listen(process.env.PORT);
`,
      'src/routes/articles.js': `const fs = require('node:fs/promises');
const router = require('express').Router();

router.get('/:slug', async (req, res, next) => {
  if (!/^[a-z-]+$/.test(req.params.slug)) return next();
  try {
    const article = JSON.parse(await fs.readFile('content/' + req.params.slug + '.json', 'utf8'));
    const updated = new Date(article.updated).toLocaleString('en-GB', { dateStyle: 'long', timeStyle: 'short' });
    res.render('article', { article, updated });
  } catch (error) {
    next(error.code === 'ENOENT' ? undefined : error);
  }
});

module.exports = router;
`,
      'content/returns.json': JSON.stringify({
        title: 'Returns & refunds',
        updated: '2025-07-14T23:30:00Z',
        steps: ['Print the label', 'Pack the item', 'Post it within 30 days'],
      }),
      'views/partials/head.ejs':
        '<title><%= site %> <%= version %></title><link rel="stylesheet" href="/assets/site.css">\n',
      'views/article.ejs': `<%- include('partials/head') %><h1><%= article.title %></h1>
<ol><% for (const step of article.steps) { %><li><%= step %></li><% } %></ol>
<footer>Updated <%= updated %></footer>
`,
      'views/missing.ejs': "<%- include('partials/head') %><p>There is no page at <%= url %>.</p>\n",
      'public/site.css': 'body { font: 16px/1.5 sans-serif; max-width: 40rem; }\n',
    },
    build: 'npm install --omit=dev',
    env: { NODE_ENV: 'production', PORT: '8000', TZ: 'Europe/London' },
    cmd: 'npm start',
    get: ['/articles/returns', '/assets/site.css'],
  },
  {
    name: 'api-key-service',
    files: {
      'package.json': JSON.stringify({
        name: 'api-key-service',
        private: true,
        type: 'module',
        scripts: { build: 'tsc' },
        dependencies: { bcrypt: '6', fastify: '5', pino: '10' },
        devDependencies: { typescript: '5' },
      }),
      'tsconfig.json': JSON.stringify({
        compilerOptions: { target: 'es2022', module: 'nodenext', outDir: 'dist', rootDir: 'src', noCheck: true },
      }),
      'config/plans.json': JSON.stringify({
        free: { perMinute: 60, scopes: ['read'] },
        team: { perMinute: 1200, scopes: ['read', 'write'] },
      }),
      'src/keys.ts': `import { readFile } from 'node:fs/promises';
import bcrypt from 'bcrypt';

const plans = JSON.parse(await readFile(new URL('../config/plans.json', import.meta.url), 'utf8'));
const sandbox = { hash: await bcrypt.hash(process.env.SANDBOX_KEY, 6), plan: 'team' };

export async function verify(key: string) {
  if (!(await bcrypt.compare(key, sandbox.hash))) return undefined;
  return { plan: sandbox.plan, ...plans[sandbox.plan] };
}
`,
      'src/main.ts': `import Fastify from 'fastify';
import { verify } from './keys.js';

const app = Fastify({ logger: { level: process.env.LOG_LEVEL } });
const querystring = { type: 'object', required: ['key'], properties: { key: { type: 'string', minLength: 8 } } };

app.get('/health', async () => ({ status: 'ok' }));
app.get<{ Querystring: { key: string } }>('/verify', { schema: { querystring } }, async (request, reply) => {
  return (await verify(request.query.key)) ?? reply.code(401).send({ error: 'Unknown key' });
});
await app.listen({ host: '0.0.0.0', port: 8000 });
`,
    },
    build: 'pnpm install\npnpm run build\npnpm prune --prod',
    env: { LOG_LEVEL: 'warn', SANDBOX_KEY: 'sandbox-0001' },
    entrypoint: 'tini --',
    cmd: 'node dist/main.js',
    get: ['/health', '/verify?key=sandbox-0001'],
  },
  {
    name: 'loan-calculator',
    files: {
      'src/main/java/loans/Server.java': `package loans;

import com.google.gson.Gson;
import com.sun.net.httpserver.HttpServer;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.text.NumberFormat;
import java.time.*;
import java.time.format.*;
import java.util.*;
import java.util.logging.Logger;

public class Server {
  record Offer(String title, String monthly, String lastPayment) {}

  public static void main(String[] args) throws Exception {
    var settings = new Properties();
    try (var in = Files.newBufferedReader(Path.of(System.getProperty("config")))) {
      settings.load(in);
    }
    var server = HttpServer.create(new InetSocketAddress(Integer.parseInt(settings.getProperty("port"))), 0);
    server.createContext("/offers/", exchange -> {
      var parts = exchange.getRequestURI().getPath().split("/");
      var locale = Locale.forLanguageTag(parts[2]);
      int months = Integer.parseInt(settings.getProperty("months"));
      double rate = Double.parseDouble(settings.getProperty("rate")) / 12;
      double monthly = Double.parseDouble(parts[3]) * rate / (1 - Math.pow(1 + rate, -months));
      var last = Instant.parse(settings.getProperty("starts")).atZone(ZoneId.systemDefault()).plusMonths(months);
      var offer = new Offer(
          ResourceBundle.getBundle("messages", locale).getString("title"),
          NumberFormat.getCurrencyInstance(locale).format(monthly),
          last.format(DateTimeFormatter.ofLocalizedDateTime(FormatStyle.LONG).withLocale(locale)));
      var body = new Gson().toJson(offer).getBytes(StandardCharsets.UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "application/json");
      exchange.sendResponseHeaders(200, body.length);
      try (var out = exchange.getResponseBody()) {
        out.write(body);
      }
    });
    server.start();
    Logger.getLogger("loans").info("Started");
  }
}
`,
      'src/main/resources/messages.properties': 'title=Your loan offer\n',
      'src/main/resources/messages_fr.properties': 'title=Votre offre de prêt\n',
      'config/application.properties': 'port=8000\nrate=0.049\nmonths=42\nstarts=2025-01-15T08:00:00Z\n',
      'manifest.txt': 'Main-Class: loans.Server\nClass-Path: lib/gson.jar\n',
    },
    build: `mkdir lib
cp -L /usr/share/java/gson.jar lib/
javac -cp lib/gson.jar -d classes src/main/java/loans/*.java
jar cfm app.jar manifest.txt -C classes . -C src/main/resources .
rm -r src classes manifest.txt`,
    env: {
      JAVA_HOME: '/opt/java/openjdk',
      PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin',
      JAVA_OPTS: '-Xmx128m -Dconfig=config/application.properties',
      TZ: 'Europe/Paris',
    },
    entrypoint: "sh -c 'exec java $JAVA_OPTS -jar app.jar'",
    get: ['/offers/fr-FR/48000', '/offers/en-IE/7500'],
  },
  {
    name: 'status-board',
    workdir: '/srv',
    files: {
      '/src/go.mod': 'module example.com/statusboard\n\ngo 1.22\n',
      '/src/main.go': `package main

import (
	"encoding/json"
	"flag"
	"html/template"
	"log"
	"net/http"
	"os"
	"time"
)

type incident struct {
	Service string
	Began   time.Time
	Ended   time.Time
}

func main() {
	file := flag.String("incidents", "incidents.json", "the list of incidents")
	flag.Parse()
	data, err := os.ReadFile(*file)
	if err != nil {
		log.Fatal(err)
	}
	var incidents []incident
	if err := json.Unmarshal(data, &incidents); err != nil {
		log.Fatal(err)
	}
	pages := template.Must(template.ParseGlob("web/templates/*.html"))
	http.Handle("GET /static/", http.FileServer(http.Dir("web")))
	http.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) {
		zone, err := time.LoadLocation(r.URL.Query().Get("tz"))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		if err := pages.ExecuteTemplate(w, "index.html", map[string]any{"Zone": zone, "Incidents": incidents}); err != nil {
			log.Print(err)
		}
	})
	log.Fatal(http.ListenAndServe(os.Getenv("LISTEN"), nil))
}
`,
      'web/templates/index.html': `<h1>Incidents ({{.Zone}})</h1>
{{range .Incidents}}<p>{{.Service}}: {{(.Began.In $.Zone).Format "2 Jan 15:04 MST"}}, for {{.Ended.Sub .Began}}</p>
{{end}}`,
      'web/static/board.css': 'p { border-left: 4px solid crimson; }\n',
      '/etc/status-board/incidents.json': JSON.stringify([
        { service: 'Search', began: '2025-02-03T04:10:00Z', ended: '2025-02-03T04:52:00Z' },
        { service: 'Checkout', began: '2025-08-19T21:05:00Z', ended: '2025-08-19T23:20:00Z' },
      ]),
    },
    build: 'cd /src\nCGO_ENABLED=0 go build -ldflags="-s -w" -o /usr/local/bin/status-board .',
    env: { LISTEN: ':8000' },
    entrypoint: 'status-board',
    cmd: '-incidents /etc/status-board/incidents.json',
    get: ['/', '/?tz=America/Denver', '/static/board.css'],
  },
  {
    name: 'parts-catalog',
    files: {
      '/src/Catalog.csproj': `<Project Sdk="Microsoft.NET.Sdk.Web">
  <PropertyGroup>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
    <Nullable>enable</Nullable>
  </PropertyGroup>
</Project>
`,
      '/src/Program.cs': `using System.Globalization;
using System.Security.Cryptography;
using System.Text.Json;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddHealthChecks();
var app = builder.Build();
var shop = app.Configuration.GetSection("Shop");
var culture = CultureInfo.GetCultureInfo(shop["Culture"]!);
var data = File.ReadAllBytes(Path.Combine(app.Environment.ContentRootPath, "Data", "parts.json"));
var parts = JsonSerializer.Deserialize<Part[]>(data, JsonSerializerOptions.Web)!;

app.UseStaticFiles();
app.MapHealthChecks("/healthz");
app.MapGet("/parts", () => new
{
    Revision = Convert.ToHexString(SHA256.HashData(data))[..12],
    Items = parts
        .OrderBy(part => part.Name, StringComparer.Create(culture, true))
        .Select(part => new { part.Name, Price = (part.Net * (1 + shop.GetValue<decimal>("Vat"))).ToString("C", culture) }),
});
app.Run();

record Part(string Name, decimal Net);
`,
      '/src/appsettings.json': JSON.stringify({
        Logging: { LogLevel: { Default: 'Warning' } },
        Shop: { Culture: 'en-US', Vat: 0 },
      }),
      '/src/appsettings.Production.json': JSON.stringify({ Shop: { Culture: 'sv-SE', Vat: 0.25 } }),
      '/src/Data/parts.json': JSON.stringify([
        { name: 'Ögla', net: 18 },
        { name: 'Växel', net: 1290.5 },
        { name: 'Axel', net: 455 },
      ]),
      '/src/wwwroot/terms.txt': 'Prices include VAT.\n',
    },
    build: 'cd /src\ndotnet publish -c Release -o /app -p:UseAppHost=false --disable-build-servers',
    env: { ASPNETCORE_HTTP_PORTS: '8000', DOTNET_RUNNING_IN_CONTAINER: 'true' },
    entrypoint: 'dotnet Catalog.dll',
    get: ['/healthz', '/parts', '/terms.txt'],
  },
  {
    name: 'tool-library',
    files: {
      Gemfile: "source 'https://rubygems.org'\n\ngem 'puma'\ngem 'sinatra'\ngem 'sqlite3'\n",
      'config.ru': "require_relative 'app'\n\nrun ToolLibrary\n",
      'config/puma.rb': "port ENV.fetch('PORT', 3000)\nthreads 1, 4\n",
      'config/fees.yml': 'production:\n  per_day: 1.5\n  free_days: 7\n',
      'db/seed.sql': `CREATE TABLE loans (tool TEXT, lent TEXT, returned TEXT);
INSERT INTO loans VALUES
  ('Hammer drill', '2025-04-01', '2025-04-05'),
  ('Ladder', '2025-04-02', '2025-04-20'),
  ('Tile cutter', '2025-04-28', '2025-05-08');
`,
      'app.rb': `require 'date'
require 'json'
require 'sinatra/base'
require 'sqlite3'
require 'yaml'

class ToolLibrary < Sinatra::Base
  FEES = YAML.load_file(File.join(__dir__, 'config/fees.yml')).fetch(environment.to_s)
  DB = SQLite3::Database.new(File.join(__dir__, 'db/library.sqlite3'), readonly: true, results_as_hash: true)

  helpers do
    def loans
      DB.execute('SELECT * FROM loans ORDER BY lent').map do |row|
        days = (Date.parse(row['returned']) - Date.parse(row['lent'])).to_i
        { tool: row['tool'], days:, fee: [days - FEES['free_days'], 0].max * FEES['per_day'] }
      end
    end
  end

  get('/') { erb :index }

  get '/overdue.json' do
    content_type :json
    loans.select { |loan| loan[:fee].positive? }.to_json
  end
end
`,
      'views/layout.erb': '<title>Tool library</title>\n<main><%= yield %></main>\n',
      'views/index.erb': `<% loans.each do |loan| %><p><%= Rack::Utils.escape_html(loan[:tool]) %>: <%= loan[:days] %> days, fee <%= format('%.2f', loan[:fee]) %></p>
<% end %>`,
      'public/robots.txt': 'User-agent: *\nDisallow: /overdue.json\n',
    },
    build: `bundler install --local
ruby -rsqlite3 -e 'SQLite3::Database.new("db/library.sqlite3").execute_batch(File.read("db/seed.sql"))'`,
    env: { RACK_ENV: 'production', PORT: '8000', LANG: 'C.UTF-8' },
    cmd: 'bundler exec puma -C config/puma.rb',
    get: ['/', '/overdue.json', '/robots.txt'],
  },
];
