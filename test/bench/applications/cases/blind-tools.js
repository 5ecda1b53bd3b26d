// Batch jobs and command-line tools as teams ship them, written without sight of how the tool works.
export default [
  {
    name: 'demand-forecast',
    files: {
      'pyproject.toml': `[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"

[project]
name = "forecast"
version = "0.3.0"
description = "Weekly reorder quantities"
dependencies = ["click", "numpy", "pyyaml"]

[project.scripts]
forecast = "forecast.cli:main"
`,
      'forecast/__init__.py': '',
      'forecast/cli.py': `import csv
from importlib import metadata, resources
from string import Template

import click
import numpy as np
import yaml


@click.command()
@click.option("--config", type=click.File(), envvar="FORECAST_CONFIG", required=True)
@click.argument("history", type=click.File(encoding="utf-8-sig"))
def main(config, history):
    settings = yaml.safe_load(config)
    line = Template(resources.files("forecast").joinpath("templates/line.txt").read_text())
    click.echo(f"forecast {metadata.version('forecast')}")
    for item, *weeks in csv.reader(history):
        sold = np.array(weeks, dtype=float)
        x = np.arange(len(sold))
        trend = np.polynomial.Polynomial.fit(x, sold, 1)
        ahead = trend(len(sold) + np.arange(settings["lead_weeks"])).sum()
        draws = np.random.default_rng(settings["seed"]).choice(sold - trend(x), (500, settings["lead_weeks"]))
        safety = np.percentile(draws.sum(axis=1), settings["service_level"])
        click.echo(line.substitute(item=item, demand=f"{ahead:.1f}", order=int(np.ceil(ahead + safety))), nl=False)
`,
      'forecast/templates/line.txt': '$item: expect $demand, order $order\n',
      '/etc/forecast/config.yaml': 'lead_weeks: 3\nservice_level: 95\nseed: 11\n',
    },
    build: '/opt/conda/bin/python -m pip install --no-build-isolation .',
    env: { PATH: '/opt/conda/bin:/usr/local/bin:/usr/bin:/bin', FORECAST_CONFIG: '/etc/forecast/config.yaml' },
    entrypoint: 'forecast',
    cmd: '-',
    input: 'oat milk,40,44,43,51,55,54\nespresso beans,22,19,25,21,18,20\n',
  },
  {
    name: 'event-badges',
    files: {
      'package.json':
        '{"name": "event-badges", "type": "module", "dependencies": {"ejs": "3.1.10", "sharp": "^0.34"}}\n',
      'index.js': `import { createHash } from 'node:crypto';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createInterface } from 'node:readline';
import ejs from 'ejs';
import sharp from 'sharp';

const event = JSON.parse(await readFile('event.json', 'utf8'));
const date = new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: event.zone }).format(new Date(event.opens));
await mkdir(process.env.OUTPUT_DIR, { recursive: true });
for await (const line of createInterface({ input: process.stdin })) {
  const [ticket, company, role] = line.split(';');
  const svg = await ejs.renderFile('assets/badge.svg.ejs', { company, role, date, colour: event.colours[role] });
  const { data, info } = await sharp(Buffer.from(svg))
    .composite([{ input: 'assets/logo.svg', gravity: 'southeast' }])
    .png()
    .toBuffer({ resolveWithObject: true });
  await writeFile(process.env.OUTPUT_DIR + '/' + ticket + '.png', data);
  console.log(ticket, date, info.width + 'x' + info.height, info.size, createHash('sha1').update(data).digest('hex'));
}
`,
      'event.json':
        '{"opens": "2025-10-13T20:00:00Z", "zone": "Pacific/Auckland", "colours": {"speaker": "#fc6", "visitor": "#9cf"}}\n',
      'assets/badge.svg.ejs': `<svg xmlns="http://www.w3.org/2000/svg" width="400" height="240" font-family="DejaVu Sans">
<rect width="400" height="240" fill="<%= colour %>"/>
<text x="20" y="90" font-size="30" font-weight="bold"><%= company %></text>
<text x="20" y="140" font-size="18"><%= role %>, <%= date %></text>
</svg>
`,
      'assets/logo.svg':
        '<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48"><circle cx="24" cy="24" r="18" fill="#234"/></svg>\n',
    },
    build: 'npm install --omit=dev',
    env: { NODE_ENV: 'production', OUTPUT_DIR: '/tmp/badges' },
    cmd: 'node index.js',
    input: 'T-001;Tidal Robotics;speaker\nT-002;Kōwhai Labs;visitor\n',
  },
  {
    name: 'customs-declarations',
    workdir: '/opt/customs',
    files: {
      'src/customs/Main.java': `package customs;

import java.io.*;
import java.util.logging.Logger;
import javax.xml.XMLConstants;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.*;
import javax.xml.validation.SchemaFactory;

public class Main {
  public static void main(String[] args) throws Exception {
    var conf = new File(System.getProperty("app.home"), "conf");
    byte[] document = System.in.readAllBytes();
    SchemaFactory.newInstance(XMLConstants.W3C_XML_SCHEMA_NS_URI)
        .newSchema(Main.class.getResource("/shipment.xsd")).newValidator()
        .validate(new StreamSource(new ByteArrayInputStream(document)));
    Logger.getLogger("customs").fine("The shipment is valid");
    TransformerFactory.newInstance().newTransformer(new StreamSource(new File(conf, args[0] + ".xsl")))
        .transform(new StreamSource(new ByteArrayInputStream(document)), new StreamResult(System.out));
  }
}
`,
      'resources/shipment.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
<xs:element name="shipment"><xs:complexType><xs:sequence>
<xs:element name="item" maxOccurs="unbounded"><xs:complexType>
<xs:attribute name="code" type="xs:positiveInteger" use="required"/>
<xs:attribute name="value" type="xs:decimal" use="required"/>
</xs:complexType></xs:element>
</xs:sequence></xs:complexType></xs:element>
</xs:schema>
`,
      'conf/tariffs.xml':
        '<tariffs><t code="6109" rate="0.12">T-shirts</t><t code="8712" rate="0.14">Bicycles</t></tariffs>\n',
      'conf/import.xsl': `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
<xsl:output indent="yes"/>
<xsl:template match="/shipment"><declaration total="{sum(item/@value)}"><xsl:for-each select="item">
<xsl:variable name="code" select="@code"/>
<xsl:variable name="tariff" select="document('tariffs.xml')/tariffs/t[@code = $code]"/>
<line goods="{$tariff}" duty="{format-number(@value * $tariff/@rate, '#,##0.00')}"/>
</xsl:for-each></declaration></xsl:template>
</xsl:stylesheet>
`,
      'bin/customs': `#!/usr/bin/env bash
set -euo pipefail
APP_HOME=$(cd "$(dirname "$(readlink -f "$0")")/.." && pwd)
exec "$JAVA_HOME/bin/java" -Xmx128m -Dapp.home="$APP_HOME" -cp "$APP_HOME/lib/*" customs.Main "$@"
`,
    },
    build: `mkdir lib && "$JAVA_HOME/bin/javac" -d classes src/customs/*.java
"$JAVA_HOME/bin/jar" cf lib/customs-1.2.jar -C classes . -C resources .
rm -r classes src resources
ln -s /opt/customs/bin/customs /usr/local/bin/customs`,
    env: { JAVA_HOME: '/opt/java/openjdk', LANG: 'C.UTF-8' },
    entrypoint: 'customs',
    cmd: 'import',
    input:
      '<?xml version="1.0" encoding="ISO-8859-15"?>\n<shipment><item code="6109" value="1840.50"/><item code="8712" value="12600"/></shipment>\n',
  },
  {
    name: 'certificate-audit',
    files: {
      '/src/go.mod': 'module example.com/certaudit\n\ngo 1.22\n',
      '/src/main.go': `package main

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"flag"
	"log"
	"os"
	"path/filepath"
	"text/template"
	"time"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func main() {
	path := flag.String("config", "config.json", "settings")
	flag.Parse()
	var config struct{ Certificates, Template, Zone string }
	if err := json.Unmarshal(must(os.ReadFile(*path)), &config); err != nil {
		log.Fatal(err)
	}
	zone := must(time.LoadLocation(config.Zone))
	report := must(template.ParseFiles(config.Template))
	for _, file := range must(filepath.Glob(config.Certificates)) {
		block, _ := pem.Decode(must(os.ReadFile(file)))
		if block == nil {
			log.Fatalf("%s is not PEM", file)
		}
		cert := must(x509.ParseCertificate(block.Bytes))
		_, problem := cert.Verify(x509.VerifyOptions{CurrentTime: cert.NotBefore.Add(time.Hour)})
		row := map[string]any{"Name": cert.Subject.CommonName, "Expires": cert.NotAfter.In(zone), "Problem": problem}
		if err := report.Execute(os.Stdout, row); err != nil {
			log.Fatal(err)
		}
	}
}
`,
      '/etc/certaudit/config.json':
        '{"certificates": "/app/inventory/*.pem", "template": "/app/report.tmpl", "zone": "Asia/Singapore"}\n',
      'report.tmpl':
        '{{.Name}} expires {{.Expires.Format "2006-01-02 15:04 -0700"}}: {{with .Problem}}{{.}}{{else}}trusted{{end}}\n',
    },
    build: `(cd /src && CGO_ENABLED=0 go build -ldflags='-s -w' -o /usr/local/bin/certaudit .)
mkdir inventory
cp /etc/ssl/certs/ISRG_Root_X1.pem inventory/
openssl req -x509 -newkey ed25519 -nodes -keyout /dev/null -subj /CN=printer.example -not_before 20250101000000Z -not_after 20260101000000Z -out inventory/printer.pem`,
    entrypoint: 'certaudit',
    cmd: '-config /etc/certaudit/config.json',
  },
  {
    name: 'release-notes',
    files: {
      '/src/Cargo.toml': '[package]\nname = "release-notes"\nversion = "0.2.0"\nedition = "2021"\n',
      '/src/src/main.rs': String.raw`use std::{env, error::Error, fs, process::Command};

fn main() -> Result<(), Box<dyn Error>> {
    let range = env::args().nth(1).ok_or("usage: release-notes RANGE")?;
    let sections = fs::read_to_string(env::var("SECTIONS_FILE")?)?;
    let log = Command::new("git").args(["log", "--date=short", "--format=%s (%ad)", &range]).output()?;
    if !log.status.success() {
        return Err(String::from_utf8_lossy(&log.stderr).into());
    }
    let log = String::from_utf8(log.stdout)?;
    println!("# Changes in {range}");
    for (prefix, title) in sections.lines().filter_map(|line| line.split_once('=')) {
        println!("\n## {title}");
        for subject in log.lines().filter_map(|line| line.strip_prefix(prefix)?.strip_prefix(": ")) {
            println!("- {subject}");
        }
    }
    Ok(())
}
`,
      '/etc/release-notes/sections.conf': 'feat=Features\nfix=Fixes\n',
    },
    workdir: '/workspace',
    build: `cargo install --offline --path /src --root /usr/local
export GIT_AUTHOR_DATE=2025-02-03T10:00:00Z GIT_COMMITTER_DATE=2025-02-03T10:00:00Z
git init -q -b main . && git config user.name ci && git config user.email ci@example.com
git commit -q --allow-empty -m 'feat: first release' && git tag v1.0.0
for subject in 'feat: export to CSV' 'chore: tidy up' 'fix: keep the sort order'; do git commit -q --allow-empty -m "$subject"; done`,
    env: { SECTIONS_FILE: '/etc/release-notes/sections.conf' },
    entrypoint: 'release-notes',
    cmd: 'v1.0.0..HEAD',
  },
  {
    name: 'price-list-loader',
    files: {
      '/src/Makefile':
        'LDLIBS = -lsqlite3 -lz\nCFLAGS = -O2 -Wall\n\ninstall: pricelist\n\tinstall -s pricelist /usr/local/bin/\n',
      '/src/pricelist.c': String.raw`#include <err.h>
#include <iconv.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

static sqlite3 *db;

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) printf("%s=%s%c", names[i], values[i], i + 1 < count ? ' ' : '\n');
  return 0;
}

static void run_script(const char *path) {
  char sql[4096] = {0};
  FILE *file = fopen(path, "r");
  if (!file || !fread(sql, 1, sizeof sql - 1, file)) err(1, "%s", path);
  fclose(file);
  if (sqlite3_exec(db, sql, print_row, NULL, NULL)) errx(1, "%s", sqlite3_errmsg(db));
}

int main(int argc, char **argv) {
  const char *charset = getenv("SUPPLIER_CHARSET");
  if (argc != 2 || !charset) errx(2, "usage: SUPPLIER_CHARSET=NAME pricelist FILE");
  iconv_t converter = iconv_open("UTF-8", charset);
  if (converter == (iconv_t)-1) err(1, "%s", charset);
  gzFile feed = gzopen(argv[1], "r");
  if (!feed) err(1, "%s", argv[1]);
  if (sqlite3_open(":memory:", &db)) errx(1, "cannot open the database");
  run_script("sql/schema.sql");
  sqlite3_stmt *insert;
  sqlite3_prepare_v2(db, "INSERT INTO offers VALUES (?, ?, ?)", -1, &insert, NULL);
  for (char line[256]; gzgets(feed, line, sizeof line);) {
    char text[1024] = {0}, *in = line, *out = text;
    size_t left = strlen(line), room = sizeof text - 1;
    if (iconv(converter, &in, &left, &out, &room) == (size_t)-1) err(1, "bad line");
    for (int i = 1; i <= 3; i++) sqlite3_bind_text(insert, i, strtok(i == 1 ? text : NULL, ";\n"), -1, SQLITE_TRANSIENT);
    if (sqlite3_step(insert) != SQLITE_DONE) errx(1, "%s", sqlite3_errmsg(db));
    sqlite3_reset(insert);
  }
  run_script("sql/report.sql");
  return 0;
}
`,
      'sql/schema.sql': `CREATE TABLE offers (sku TEXT PRIMARY KEY, title TEXT, price REAL);
CREATE TABLE current (sku TEXT PRIMARY KEY, price REAL);
INSERT INTO current VALUES ('A1', 12.00), ('B7', 3.50);
`,
      'sql/report.sql':
        "SELECT sku, title, printf('%+.1f%%', 100 * (o.price / c.price - 1)) AS change FROM offers o JOIN current c USING (sku) ORDER BY sku;\n",
      'feeds/supplier.csv': 'A1;Šroubovák křížový;12.90\nB7;Hmoždinky;3.15\n',
    },
    build: `make -C /src install
iconv -f UTF-8 -t WINDOWS-1250 feeds/supplier.csv | gzip -n >feeds/supplier.csv.gz && rm feeds/supplier.csv`,
    env: { SUPPLIER_CHARSET: 'WINDOWS-1250' },
    cmd: 'pricelist feeds/supplier.csv.gz',
  },
  {
    name: 'on-call-rota',
    files: {
      '/src/mix.exs': `defmodule Rota.MixProject do
  use Mix.Project

  def project, do: [app: :rota, version: "1.1.0"]
  def application, do: [extra_applications: [:logger, :eex, :crypto]]
end
`,
      '/src/config/runtime.exs': `import Config

config :rota, weeks: String.to_integer(System.fetch_env!("ROTA_WEEKS")), start: Date.from_iso8601!(System.fetch_env!("ROTA_START"))
`,
      '/src/lib/rota.ex': String.raw`defmodule Rota do
  def publish do
    Application.load(:rota)
    priv = Application.app_dir(:rota, "priv")
    teams = priv |> Path.join("teams.txt") |> File.read!() |> String.split("\n", trim: true)
    start = Application.fetch_env!(:rota, :start)

    shifts =
      for {team, week} <- teams |> Stream.cycle() |> Enum.take(Application.fetch_env!(:rota, :weeks)) |> Enum.with_index() do
        from = Date.add(start, week * 7)
        uid = :crypto.hash(:sha256, "#{team}#{from}") |> Base.encode16(case: :lower) |> binary_part(0, 16)
        %{team: team, from: Date.to_iso8601(from, :basic), uid: uid}
      end

    IO.write(EEx.eval_file(Path.join(priv, "calendar.ics.eex"), shifts: shifts))
  end
end
`,
      '/src/priv/teams.txt': 'Platform\nPayments\nSécurité\n',
      '/src/priv/calendar.ics.eex': `BEGIN:VCALENDAR
VERSION:2.0
<%= for shift <- shifts do %>BEGIN:VEVENT
UID:<%= shift.uid %>
DTSTART;VALUE=DATE:<%= shift.from %>
DURATION:P1W
SUMMARY:On call: <%= shift.team %>
END:VEVENT
<% end %>END:VCALENDAR
`,
    },
    build: 'cd /src && mix release --path /app --overwrite',
    env: { MIX_ENV: 'prod', LANG: 'C.UTF-8', ROTA_WEEKS: '4', ROTA_START: '2025-09-01' },
    entrypoint: '/app/bin/rota',
    cmd: "eval 'Rota.publish()'",
  },
];
