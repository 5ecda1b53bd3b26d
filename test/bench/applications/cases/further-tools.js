// Batch jobs and command-line tools as teams deploy them, written with no knowledge of how bundle works.
export default [
  {
    name: 'upload-screener',
    workdir: '/work',
    files: {
      '/src/pyproject.toml': `[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"

[project]
name = "screener"
version = "1.4.0"
description = "Checks uploaded files against a policy"
dependencies = ["click", "jinja2", "python-magic", "pyyaml"]

[project.scripts]
screener = "screener.cli:main"
`,
      '/src/screener/__init__.py': '',
      '/src/screener/cli.py': `import hashlib
from importlib.metadata import version
from pathlib import Path

import click
import magic
import yaml
from jinja2 import Environment, PackageLoader


@click.command()
@click.option("--policy", type=click.File(), envvar="SCREENER_POLICY", required=True)
@click.argument("folder", type=click.Path(exists=True, path_type=Path))
def main(policy, folder):
    allowed = yaml.safe_load(policy)["allowed"]
    files = []
    for path in sorted(folder.iterdir()):
        data = path.read_bytes()
        kind = magic.from_buffer(data, mime=True)
        digest = hashlib.sha256(data).hexdigest()[:12]
        files.append({"name": path.name, "kind": kind, "digest": digest, "ok": path.suffix in allowed.get(kind, [])})
    report = Environment(loader=PackageLoader("screener")).get_template("report.txt")
    click.echo(report.render(files=files, version=version("screener")))
`,
      '/src/screener/templates/report.txt': `screener {{ version }}
{% for f in files %}{{ "accept" if f.ok else "reject" }} {{ f.name }} {{ f.kind }} {{ f.digest }}
{% endfor %}{{ files|selectattr("ok")|list|length }} of {{ files|length }} accepted
`,
      '/etc/screener/policy.yaml': 'allowed:\n  application/pdf: [.pdf]\n  image/svg+xml: [.svg]\n',
      'incoming/contract.pdf': '%PDF-1.4\n1 0 obj\n<< /Type /Catalog >>\nendobj\n%%EOF\n',
      'incoming/logo.svg': '<?xml version="1.0"?>\n<svg xmlns="http://www.w3.org/2000/svg" width="8" height="8"/>\n',
      'incoming/receipt.pdf': '<!DOCTYPE html>\n<html><head><title>Session expired</title></head></html>\n',
    },
    build: 'pip install --no-cache-dir /src\nrm -r /src',
    env: { SCREENER_POLICY: '/etc/screener/policy.yaml' },
    entrypoint: 'screener',
    cmd: 'incoming',
  },
  {
    name: 'product-thumbnails',
    files: {
      'package.json': JSON.stringify({
        name: 'product-thumbnails',
        private: true,
        type: 'module',
        dependencies: { sharp: '0.34' },
      }),
      'presets.json': JSON.stringify([
        { name: 'list', width: 96, format: 'webp' },
        { name: 'detail', width: 320, format: 'jpeg' },
        { name: 'print', width: 480, format: 'png' },
      ]),
      'assets/watermark.svg':
        '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24"><circle cx="12" cy="12" r="10" fill="#fff8"/></svg>',
      'worker.js': `import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';
import presets from './presets.json' with { type: 'json' };

const original = await buffer(process.stdin);
for (const { name, width, format } of presets) {
  const { data, info } = await sharp(original)
    .resize({ width })
    .composite([{ input: 'assets/watermark.svg', gravity: 'southeast' }])
    .toFormat(format, { quality: Number(process.env.QUALITY ?? 90) })
    .toBuffer({ resolveWithObject: true });
  const hash = createHash('sha256').update(data).digest('hex').slice(0, 16);
  console.log(JSON.stringify({ key: name + '/' + hash + '.' + format, width, height: info.height, bytes: info.size }));
}
`,
    },
    build: 'npm install --omit=dev',
    env: { NODE_ENV: 'production', QUALITY: '75' },
    cmd: 'node worker.js',
    input: `<svg xmlns="http://www.w3.org/2000/svg" width="600" height="400">
<rect width="600" height="400" fill="#264653"/><path d="M100 340 300 60 500 340z" fill="#e9c46a"/></svg>`,
  },
  {
    name: 'payment-export',
    workdir: '/opt/payment-export',
    files: {
      '/src/payments/Export.java': `package payments;

import com.google.gson.Gson;
import java.io.*;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.*;
import javax.xml.XMLConstants;
import javax.xml.parsers.DocumentBuilderFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.dom.DOMSource;
import javax.xml.transform.stream.*;
import javax.xml.validation.SchemaFactory;

public class Export {
  record Payment(String reference, BigDecimal amount) {}

  public static void main(String[] args) throws Exception {
    var conf = Path.of(System.getProperty("app.home"), "conf");
    var document = DocumentBuilderFactory.newDefaultNSInstance().newDocumentBuilder().newDocument();
    var batch = document.appendChild(document.createElementNS(null, "batch"));
    for (var payment : new Gson().fromJson(new InputStreamReader(System.in, StandardCharsets.UTF_8), Payment[].class)) {
      var element = document.createElementNS(null, "payment");
      element.setAttributeNS(null, "reference", payment.reference());
      element.setAttributeNS(null, "amount", payment.amount().toPlainString());
      batch.appendChild(element);
    }
    var source = new DOMSource(document);
    SchemaFactory.newInstance(XMLConstants.W3C_XML_SCHEMA_NS_URI)
        .newSchema(conf.resolve("batch.xsd").toFile()).newValidator().validate(source);
    var text = new StringWriter();
    TransformerFactory.newInstance().newTransformer(new StreamSource(conf.resolve(args[0] + ".xsl").toFile()))
        .transform(source, new StreamResult(text));
    // The bank takes its checksum over the EBCDIC form of the file.
    var checksum = MessageDigest.getInstance("SHA-256").digest(text.toString().getBytes("IBM273"));
    System.out.println(text + "CHECKSUM;" + HexFormat.of().formatHex(checksum));
  }
}
`,
      'conf/batch.xsd': `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="batch"><xs:complexType><xs:sequence>
    <xs:element name="payment" maxOccurs="unbounded"><xs:complexType>
      <xs:attribute name="reference" type="xs:string" use="required"/>
      <xs:attribute name="amount" type="xs:decimal" use="required"/>
    </xs:complexType></xs:element>
  </xs:sequence></xs:complexType></xs:element>
</xs:schema>
`,
      'conf/transfers.xsl': `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:template match="payment">PAY;<xsl:value-of select="@reference"/>;<xsl:value-of select="@amount"/><xsl:text>&#10;</xsl:text></xsl:template>
  <xsl:template match="/batch"><xsl:apply-templates/>TOTAL;<xsl:value-of select="format-number(sum(payment/@amount), '0.00')"/><xsl:text>&#10;</xsl:text></xsl:template>
</xsl:stylesheet>
`,
      'bin/payment-export': `#!/usr/bin/env bash
set -euo pipefail
APP_HOME=$(cd "$(dirname "$(readlink -f "$0")")/.." && pwd)
exec "$JAVA_HOME/bin/java" \${JAVA_OPTS:-} -Dapp.home="$APP_HOME" -cp "$APP_HOME/lib/*" payments.Export "$@"
`,
    },
    build: `mkdir lib
cp -L /usr/share/java/gson.jar lib/
"$JAVA_HOME/bin/javac" -cp lib/gson.jar -d /src/classes /src/payments/*.java
"$JAVA_HOME/bin/jar" cf lib/payment-export.jar -C /src/classes .
rm -r /src`,
    env: { JAVA_HOME: '/opt/java/openjdk', LANG: 'C.UTF-8' },
    entrypoint: '/opt/payment-export/bin/payment-export',
    cmd: 'transfers',
    input: '[{"reference":"Büromiete März","amount":2400.00},{"reference":"Strom 03/25","amount":318.45}]',
  },
  {
    name: 'renewal-reminders',
    files: {
      'composer.json': JSON.stringify({ name: 'billing/reminders', autoload: { 'psr-4': { 'App\\': 'src/' } } }),
      'bin/remind': String.raw`#!/usr/bin/env php
<?php
require __DIR__ . '/../vendor/autoload.php';
require 'Twig/autoload.php';

$twig = new Twig\Environment(new Twig\Loader\FilesystemLoader(__DIR__ . '/../templates'), ['autoescape' => false]);
$subscriptions = new App\Subscriptions(new PDO(getenv('DATABASE_DSN')));
foreach ($subscriptions->dueBy($argv[1]) as $row) {
    $locale = $row['locale'];
    echo $twig->render("reminder.$locale.twig", [
        'to' => $row['email'],
        'plan' => mb_strtoupper($row['plan']),
        'price' => (new NumberFormatter($locale, NumberFormatter::CURRENCY))->formatCurrency($row['cents'] / 100, 'EUR'),
        'date' => IntlDateFormatter::formatObject(
            (new DateTime($row['renews']))->setTimezone(new DateTimeZone(date_default_timezone_get())),
            [IntlDateFormatter::LONG, IntlDateFormatter::SHORT],
            $locale,
        ),
    ]);
}
`,
      'src/Subscriptions.php': String.raw`<?php
namespace App;

final class Subscriptions
{
    public function __construct(private \PDO $db) {}

    public function dueBy(string $date): array
    {
        $query = $this->db->prepare('SELECT * FROM subscriptions WHERE renews < ? ORDER BY renews');
        $query->execute([$date]);
        return $query->fetchAll();
    }
}
`,
      'templates/mail.twig': 'To: {{ to }}\n\n{% block body %}{% endblock %}\n\n-- \n',
      'templates/reminder.es_ES.twig':
        "{% extends 'mail.twig' %}{% block body %}Su plan {{ plan }} se renueva el {{ date }} por {{ price }}.{% endblock %}",
      'templates/reminder.en_IE.twig':
        "{% extends 'mail.twig' %}{% block body %}Your {{ plan }} plan renews on {{ date }} for {{ price }}.{% endblock %}",
      'data/seed.sql': `CREATE TABLE subscriptions (email TEXT, locale TEXT, plan TEXT, cents INTEGER, renews TEXT);
INSERT INTO subscriptions VALUES
  ('compras@example.com', 'es_ES', 'básico', 11900, '2025-09-03T22:30:00Z'),
  ('accounts@example.org', 'en_IE', 'business', 249000, '2025-09-12T08:00:00Z'),
  ('office@example.net', 'en_IE', 'starter', 4900, '2026-01-10T08:00:00Z');
`,
      '/etc/php/8.4/cli/conf.d/99-app.ini': 'date.timezone = Europe/Madrid\nmemory_limit = 256M\n',
    },
    build: `COMPOSER_ALLOW_SUPERUSER=1 composer dump-autoload --optimize --no-interaction
php -r '(new PDO(getenv("DATABASE_DSN")))->exec(file_get_contents("data/seed.sql"));'`,
    env: { DATABASE_DSN: 'sqlite:/app/data/billing.sqlite' },
    cmd: 'php bin/remind 2025-10-01',
  },
  {
    name: 'access-log-summary',
    files: {
      '/src/Cargo.toml': '[package]\nname = "logsum"\nversion = "0.3.0"\nedition = "2021"\n',
      '/src/src/main.rs': `use std::collections::BTreeMap;
use std::error::Error;
use std::process::Command;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    let routes = fs::read_to_string(env::var("LOGSUM_ROUTES")?)?;
    let routes: Vec<_> = routes.lines().filter_map(|line| line.split_once(' ')).collect();
    let mut groups: BTreeMap<&str, (Vec<u32>, u32)> = BTreeMap::new();
    for file in env::args().skip(1) {
        let text = if file.ends_with(".gz") {
            let output = Command::new("gzip").args(["-dc", &file]).output()?;
            if !output.status.success() {
                return Err(String::from_utf8_lossy(&output.stderr).into());
            }
            String::from_utf8(output.stdout)?
        } else {
            fs::read_to_string(&file)?
        };
        for line in text.lines() {
            let [_, path, status, millis] = line.split(' ').collect::<Vec<_>>()[..] else { continue };
            let name = routes.iter().find(|route| path.starts_with(route.0)).map_or("other", |route| route.1);
            let group = groups.entry(name).or_default();
            group.0.push(millis.parse()?);
            group.1 += u32::from(status.starts_with('5'));
        }
    }
    for (name, (mut times, errors)) in groups {
        times.sort_unstable();
        println!("{name:<10} requests={} errors={errors} median={}ms", times.len(), times[times.len() / 2]);
    }
    Ok(())
}
`,
      '/etc/logsum/routes.conf': '/api/cart cart\n/api/search search\n',
      'logs/access.log': 'GET /api/search?q=lamp 200 84\nPOST /api/cart 201 31\nGET /favicon.ico 404 1\n',
      'logs/access.log.1': 'GET /api/search?q=desk 504 3000\nGET /api/search?q=rug 200 97\nGET /api/cart 200 12\n',
    },
    build: `gzip -n logs/access.log.1
cargo build --release --offline --manifest-path /src/Cargo.toml
install /src/target/release/logsum /usr/local/bin/
rm -r /src`,
    env: { LOGSUM_ROUTES: '/etc/logsum/routes.conf' },
    entrypoint: 'logsum',
    cmd: 'logs/access.log.1.gz logs/access.log',
  },
  {
    name: 'meter-import',
    files: {
      '/src/Makefile': `PREFIX ?= /usr/local
CFLAGS = -O2 -Wall -DDATADIR='"$(PREFIX)/share/meter-import"'
LDLIBS = -lsqlite3 -lz

install: meter-import
\tinstall -D meter-import $(PREFIX)/bin/meter-import
\tinstall -Dm644 -t $(PREFIX)/share/meter-import schema.sql report.sql
`,
      '/src/schema.sql': 'CREATE TABLE readings (site TEXT NOT NULL, day TEXT NOT NULL, kwh REAL CHECK (kwh >= 0));\n',
      '/src/report.sql': 'SELECT site, day, count(*), sum(kwh) FROM readings GROUP BY 1, 2 ORDER BY 1, 2;\n',
      '/src/meter-import.c': String.raw`#include <err.h>
#include <iconv.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <zlib.h>

static int print_row(void *unused, int count, char **values, char **names) {
  for (int i = 0; i < count; i++) printf("%s%c", values[i], i + 1 < count ? ',' : '\n');
  return 0;
}

static void run_file(sqlite3 *db, const char *path) {
  char sql[4096] = {0};
  FILE *file = fopen(path, "r");
  if (!file || !fread(sql, 1, sizeof sql - 1, file)) err(1, "%s", path);
  fclose(file);
  if (sqlite3_exec(db, sql, print_row, NULL, NULL)) errx(1, "%s", sqlite3_errmsg(db));
}

int main(int argc, char **argv) {
  if (argc != 3) errx(2, "usage: meter-import ENCODING FILE");
  iconv_t decoder = iconv_open("UTF-8", argv[1]);
  if (decoder == (iconv_t)-1) err(1, "%s", argv[1]);
  gzFile input = gzopen(argv[2], "r");
  if (!input) err(1, "%s", argv[2]);
  sqlite3 *db;
  sqlite3_stmt *insert;
  sqlite3_open(":memory:", &db);
  run_file(db, DATADIR "/schema.sql");
  sqlite3_prepare_v2(db, "INSERT INTO readings VALUES (?, ?, ?)", -1, &insert, NULL);
  char raw[256];
  while (gzgets(input, raw, sizeof raw)) {
    char line[1024] = {0}, site[128], day[16], *from = raw, *to = line;
    size_t left = strlen(raw), room = sizeof line - 1;
    time_t when;
    double kwh;
    if (iconv(decoder, &from, &left, &to, &room) == (size_t)-1) err(1, "iconv");
    if (sscanf(line, "%127[^;];%ld;%lf", site, &when, &kwh) != 3) errx(1, "bad line: %s", line);
    strftime(day, sizeof day, "%F %Z", localtime(&when));
    sqlite3_bind_text(insert, 1, site, -1, SQLITE_TRANSIENT);
    sqlite3_bind_text(insert, 2, day, -1, SQLITE_TRANSIENT);
    sqlite3_bind_double(insert, 3, kwh);
    if (sqlite3_step(insert) != SQLITE_DONE) errx(1, "%s", sqlite3_errmsg(db));
    sqlite3_reset(insert);
  }
  run_file(db, DATADIR "/report.sql");
}
`,
      '/src/readings.csv': 'Łódź;1751320800;12.5\nŁódź;1751356800;14.25\nGdańsk;1751313600;9.5\nGdańsk;1751324400;8\n',
    },
    build: `make -C /src install
mkdir data
iconv -f UTF-8 -t WINDOWS-1250 /src/readings.csv | gzip -n >data/readings.csv.gz
rm -r /src`,
    env: { TZ: 'Europe/Warsaw' },
    entrypoint: 'meter-import',
    cmd: 'WINDOWS-1250 data/readings.csv.gz',
  },
  {
    name: 'webhook-signer',
    files: {
      '/src/mix.exs': `defmodule Webhooks.MixProject do
  use Mix.Project

  def project, do: [app: :webhooks, version: "0.6.0"]
  def application, do: [extra_applications: [:logger, :crypto, :ssl]]
end
`,
      '/src/config/runtime.exs': `import Config

config :webhooks, secret: System.fetch_env!("SIGNING_SECRET")
`,
      '/src/priv/subscribers.csv': `order.paid,https://ledger.example.com/hooks
order.paid,https://warehouse.example.com/in
order.refunded,https://ledger.example.com/hooks
`,
      '/src/lib/webhooks.ex': `defmodule Webhooks do
  @doc "Prints the signed deliveries for each event on standard input, without sending them."
  def dry_run do
    {:ok, _} = Application.ensure_all_started(:webhooks)
    secret = Application.fetch_env!(:webhooks, :secret)
    IO.puts("receivers are verified against #{length(:public_key.cacerts_get())} root certificates")

    subscribers =
      Application.app_dir(:webhooks, "priv/subscribers.csv")
      |> File.stream!()
      |> Enum.map(&(&1 |> String.trim() |> String.split(",")))

    for line <- IO.stream(), event = JSON.decode!(line), [topic, url] <- subscribers, topic == event["type"] do
      signature = :crypto.mac(:hmac, :sha256, secret, url <> String.trim(line))
      IO.puts("#{event["id"]} #{URI.parse(url).host} sha256=#{Base.encode16(signature, case: :lower)}")
    end
  end
end
`,
    },
    build: 'cd /src\nmix release --path /app',
    env: { MIX_ENV: 'prod', LANG: 'C.UTF-8', SIGNING_SECRET: 'replace-at-deployment' },
    entrypoint: '/app/bin/webhooks',
    cmd: "eval 'Webhooks.dry_run()'",
    input: '{"id":"evt_1","type":"order.paid","cents":4200}\n{"id":"evt_2","type":"order.refunded","cents":900}\n',
  },
];
