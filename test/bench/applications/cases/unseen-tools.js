// Jobs and command-line tools, laid out as their Dockerfiles would lay them out. They were written without a look at
// the tool's rules.
const text = String.raw;

export default [
  {
    // Installed with pip --target. The checks are entry points, and the policy names those that run.
    name: 'expense-checker',
    workdir: '/work',
    env: { PYTHONPATH: '/opt/packages', PYTHONUNBUFFERED: '1' },
    files: {
      '/src/pyproject.toml': `[build-system]
requires = ["flit_core"]
build-backend = "flit_core.buildapi"

[project]
name = "expenses"
version = "0.7.0"
description = "Checks expense claims against a policy"
dependencies = ["click", "pyyaml", "rich"]

[project.entry-points."expenses.checks"]
limit = "expenses.checks:limit"
weekend = "expenses.checks:weekend"
`,
      '/src/expenses/__init__.py': '',
      '/src/expenses/limits.json': '{ "meal": 40, "hotel": 160 }',
      '/src/expenses/checks.py': `import json
from datetime import datetime
from importlib.resources import files


def limit(claim):
    return float(claim["amount"]) <= json.loads(files("expenses").joinpath("limits.json").read_text())[claim["kind"]]


def weekend(claim):
    return datetime.strptime(claim["date"], "%d/%m/%Y").weekday() < 5
`,
      '/src/expenses/__main__.py': `import csv
import io
import sys
from importlib.metadata import entry_points, version

import click
import yaml
from rich.console import Console
from rich.table import Table


@click.command()
@click.option("--policy", type=click.File(), default="/etc/expenses/policy.yaml")
def main(policy):
    policy = yaml.safe_load(policy)
    checks = {name: entry_points(group="expenses.checks")[name].load() for name in policy["checks"]}
    table = Table("who", "fails", title="expenses " + version("expenses"))
    for claim in csv.DictReader(io.TextIOWrapper(sys.stdin.buffer, encoding=policy["encoding"])):
        table.add_row(claim["who"], ", ".join(name for name, check in checks.items() if not check(claim)))
    Console(width=60).print(table)


main()
`,
      '/etc/expenses/policy.yaml': 'encoding: utf-8-sig\nchecks: [limit, weekend]\n',
    },
    build: 'pip install --target /opt/packages /src',
    entrypoint: 'python -m expenses',
    input: 'who,kind,amount,date\nZoë,meal,52,08/03/2025\nRaj,hotel,140,11/03/2025\n',
  },
  {
    // Debian's Python and Pillow, with a pool of processes and a system font.
    name: 'seating-charts',
    workdir: '/opt/seating',
    files: {
      'halls/studio.yaml': 'title: Studio\nrows: 4\nseats: 8\n',
      'halls/main.yaml': 'title: Großer Saal\nrows: 12\nseats: 20\n',
      'render.py': `#!/usr/bin/python3
import hashlib
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import yaml
from PIL import Image, ImageDraw, ImageFont

FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans-Bold.ttf"


def render(path):
    hall = yaml.safe_load(path.read_text(encoding="utf-8"))
    image = Image.new("RGB", (hall["seats"] * 16, hall["rows"] * 16 + 24), "white")
    draw = ImageDraw.Draw(image)
    draw.text((2, 2), hall["title"], "black", ImageFont.truetype(FONT, 14))
    for row in range(hall["rows"]):
        for seat in range(hall["seats"]):
            draw.circle((seat * 16 + 8, row * 16 + 32), 6, "teal")
    with tempfile.TemporaryDirectory() as folder:
        chart = Path(folder, path.stem + ".webp")
        image.save(chart, lossless=True)
        return f"{chart.name} {image.size} {hashlib.sha256(chart.read_bytes()).hexdigest()[:12]}"


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(render, sorted(Path(sys.argv[1]).glob("*.yaml"))):
            print(line)
`,
    },
    entrypoint: './render.py',
    cmd: 'halls',
  },
  {
    // A Bash job that runs each step in a folder, with jq, awk, tar and envsubst.
    name: 'usage-statements',
    workdir: '/job',
    env: { TZ: 'Australia/Sydney' },
    files: {
      'run.sh': `#!/usr/bin/env bash
set -euo pipefail
HERE="$(cd "$(dirname "$0")" && pwd)"
source "$HERE/lib/common.sh"
WORK="$(mktemp -d)"
export HERE WORK
trap 'rm -rf "$WORK"' EXIT
cat > "$WORK/usage.json"
for step in "$HERE"/steps.d/*.sh; do
  log "$(basename "$step" .sh)"
  "$step"
done
`,
      'lib/common.sh': 'log() { echo "== $*"; }\n',
      'lib/totals.awk': '{ sum[$1] += $2 } END { for (customer in sum) print customer, sum[customer] }\n',
      'templates/statement.txt': '$CUSTOMER used $UNITS GB up to $UNTIL\n',
      'steps.d/10-total.sh': `#!/bin/bash
set -euo pipefail
jq -r '.records[] | [.customer, .gb] | @tsv' "$WORK/usage.json" | awk -f "$HERE/lib/totals.awk" | sort > "$WORK/totals"
`,
      'steps.d/20-render.sh': `#!/bin/bash
set -euo pipefail
mkdir "$WORK/out"
UNTIL="$(date -d "@$(jq .until "$WORK/usage.json")" '+%F %R %Z')"
export UNTIL CUSTOMER UNITS
while read -r CUSTOMER UNITS; do
  envsubst < "$HERE/templates/statement.txt" | tee "$WORK/out/$CUSTOMER.txt"
done < "$WORK/totals"
`,
      'steps.d/30-archive.sh': `#!/bin/bash
set -euo pipefail
tar -czf "$WORK/statements.tar.gz" -C "$WORK" out
tar -tzf "$WORK/statements.tar.gz" | sort
`,
    },
    cmd: '/job/run.sh',
    input:
      '{"until":1740787200,"records":[{"customer":"koala","gb":4},{"customer":"emu","gb":9},{"customer":"koala","gb":3}]}',
  },
  {
    // Perl, with an output format that is loaded by name and a legacy encoding.
    name: 'subtitle-shifter',
    workdir: '/opt/subshift',
    env: { PATH: '/opt/subshift/bin:/usr/local/bin:/usr/bin:/bin' },
    files: {
      'bin/subshift': text`#!/usr/bin/env perl
use strict;
use warnings;
use FindBin qw($RealBin);
use lib "$RealBin/../lib";
use Encode qw(encode);
use Getopt::Long;
use JSON;
use Module::Load;

GetOptions('profile=s' => \(my $name = 'web'), 'by=i' => \(my $by = 0)) or exit 2;
open my $file, '<', "$RealBin/../etc/profiles.json" or die "profiles: $!";
my $profile = decode_json(do { local $/; <$file> })->{$name} or die "no profile $name";
my $format = "SubShift::Format::$profile->{format}";
load $format;
binmode STDIN, ':encoding(UTF-8)';
while (<STDIN>) {
    chomp;
    my ($second, $words) = split /\t/;
    my $line = $format->cue($second + $by, $words);
    printf "%s [%d bytes]\n", encode('UTF-8', $line), length encode($profile->{charset}, $line);
}
`,
      'lib/SubShift/Format/Srt.pm': `package SubShift::Format::Srt;
use strict;
use POSIX qw(strftime);
use Unicode::Normalize qw(NFC);
sub cue { strftime('%H:%M:%S,000 ', gmtime $_[1]) . NFC($_[2]) }
1;
`,
      'lib/SubShift/Format/Vtt.pm': `package SubShift::Format::Vtt;
use strict;
use HTML::Entities;
sub cue { sprintf '%02d:%02d.000 %s', $_[1] / 60, $_[1] % 60, encode_entities($_[2]) }
1;
`,
      'etc/profiles.json':
        '{ "web": { "format": "Vtt", "charset": "UTF-8" }, "tv": { "format": "Srt", "charset": "cp1250" } }',
    },
    entrypoint: 'subshift',
    cmd: '--profile tv --by 3',
    input: '12\tDobrý večer\n75\tDěkuji, nashledanou\n',
  },
  {
    // Rust, installed with cargo. It asks git for the history of a repository that it makes from its input.
    name: 'config-history',
    workdir: '/data',
    files: {
      '/usr/src/confhist/Cargo.toml': '[package]\nname = "confhist"\nversion = "0.2.0"\nedition = "2021"\n',
      '/usr/src/confhist/src/main.rs': text`use std::{env, fs, io, process::Command};

fn git(args: &[&str]) -> String {
    let output = Command::new("git").args(args).output().expect("cannot start git");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8_lossy(&output.stdout).into_owned()
}

fn main() -> io::Result<()> {
    let device = env::args().nth(1).expect("usage: confhist DEVICE");
    let volatile = fs::read_to_string("/etc/confhist/volatile.list")?;
    let mut config = String::new();
    for line in io::stdin().lines() {
        let line = line?;
        if !volatile.lines().any(|prefix| line.starts_with(prefix)) {
            config += &(line + "\n");
        }
    }
    git(&["init", "--quiet"]);
    fs::write(&device, config)?;
    git(&["add", &device]);
    git(&["commit", "--quiet", "--message", &format!("Snapshot of {device}")]);
    print!("{}", git(&["show", "--format=%an: %s"]));
    Ok(())
}
`,
      '/etc/confhist/volatile.list': 'uptime\nntp clock-period\n',
    },
    build: `cargo install --offline --path /usr/src/confhist --root /usr/local
git config --system user.name 'Config history'
git config --system user.email confhist@example.com`,
    entrypoint: 'confhist',
    cmd: 'switch-01',
    input: 'hostname switch-01\nuptime 41 days\nvlan 20\n',
  },
  {
    // C, installed with make into a prefix, with a library of its own and a stylesheet for libxslt.
    name: 'lab-results',
    workdir: '/usr/src/labreport',
    files: {
      Makefile: `PREFIX ?= /usr/local
CFLAGS += -O2 $(shell pkg-config --cflags libxslt) -DDATADIR='"$(PREFIX)/share/labreport"'

labreport: main.c liblab.so.1
	$(CC) $(CFLAGS) -o $@ $^
liblab.so.1: lab.c
	$(CC) $(CFLAGS) -shared -fPIC -Wl,-soname,$@ -o $@ $< $(shell pkg-config --libs libxslt)
install: labreport
	install -D -t $(PREFIX)/bin labreport
	install -D -t $(PREFIX)/lib liblab.so.1
	install -D -m 644 -t $(PREFIX)/share/labreport share/*
`,
      'main.c': text`#include <stdio.h>

int lab_render(const char *stylesheet);

int main(int argc, char **argv) {
  char path[512];
  snprintf(path, sizeof path, "%s/%s.xsl", DATADIR, argc > 1 ? argv[1] : "summary");
  return lab_render(path);
}
`,
      'lab.c': `#include <libxslt/transform.h>
#include <libxslt/xsltutils.h>

int lab_render(const char *stylesheet) {
  xsltStylesheetPtr style = xsltParseStylesheetFile((const xmlChar *)stylesheet);
  xmlDocPtr results = xmlReadFd(0, "results.xml", NULL, XML_PARSE_NONET);
  xmlDocPtr report = style && results ? xsltApplyStylesheet(style, results, NULL) : NULL;
  return !report || xsltSaveResultToFile(stdout, report, style) < 0;
}
`,
      'share/ranges.xml': '<ranges><range code="K" high="5.1"/><range code="NA" high="145"/></ranges>\n',
      'share/summary.xsl': `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:template match="result">
    <xsl:value-of select="concat(@code, ' ', @value)"/>
    <xsl:if test="@value > document('ranges.xml')//range[@code = current()/@code]/@high"> HIGH</xsl:if>
    <xsl:text>&#10;</xsl:text>
  </xsl:template>
</xsl:stylesheet>
`,
    },
    build: 'make install\nldconfig',
    entrypoint: 'labreport',
    cmd: 'summary',
    input:
      '<?xml version="1.0" encoding="windows-1252"?><results><result code="K" value="5.6"/><result code="NA" value="139"/></results>',
  },
  {
    // An Elixir escript that runs on the system's Erlang, with a template that is read at run time.
    name: 'ballot-counter',
    env: { MIX_ENV: 'prod', LANG: 'C.UTF-8' },
    files: {
      'mix.exs': `defmodule Ballots.MixProject do
  use Mix.Project

  def project, do: [app: :ballots, version: "1.1.0", escript: [main_module: Ballots.CLI]]
  def application, do: [extra_applications: [:crypto, :eex]]
end
`,
      'config/config.exs': 'import Config\nconfig :ballots, template: "templates/result.txt.eex"\n',
      'lib/ballots/cli.ex': `defmodule Ballots.CLI do
  def main([title]) do
    votes = IO.stream() |> Enum.map(&String.trim/1)
    tally = votes |> Enum.frequencies() |> Enum.sort_by(fn {name, count} -> {-count, name} end)
    seal = :crypto.hash(:sha256, votes) |> Base.encode16(case: :lower) |> binary_part(0, 12)
    template = Application.fetch_env!(:ballots, :template)
    IO.write(EEx.eval_file(template, title: title, tally: tally, seal: seal))
  end
end
`,
      'templates/result.txt.eex':
        '<%= title %>\n<%= for {name, count} <- tally do %><%= name %>: <%= count %>\n<% end %>seal <%= seal %>\n',
    },
    build: 'mix escript.build',
    entrypoint: './ballots',
    cmd: 'Treasurer',
    input: 'Inés\nPiet\nInés\n',
  },
  {
    // A published .NET worker with layered settings, a satellite assembly and time zones.
    name: 'overtime-payroll',
    env: {
      PATH: '/usr/share/dotnet:/usr/local/bin:/usr/bin:/bin',
      DOTNET_ENVIRONMENT: 'Production',
      DOTNET_NOLOGO: '1',
    },
    files: {
      '/src/Payroll.csproj': `<Project Sdk="Microsoft.NET.Sdk.Web">
  <PropertyGroup>
    <TargetFramework>net10.0</TargetFramework>
    <ImplicitUsings>enable</ImplicitUsings>
  </PropertyGroup>
</Project>
`,
      '/src/appsettings.json': '{ "Rate": 21.5, "Culture": "en-GB", "Zone": "UTC" }',
      '/src/appsettings.Production.json': '{ "Culture": "fr-FR", "Zone": "Europe/Paris" }',
      '/src/Messages.resx': '<root><data name="Due"><value>{0}: {1} hours, {2:C}</value></data></root>',
      '/src/Messages.fr.resx': '<root><data name="Due"><value>{0} : {1} heures, {2:C}</value></data></root>',
      '/src/Program.cs': `using System.Globalization;
using System.Resources;

var settings = Host.CreateApplicationBuilder(args).Configuration;
var culture = new CultureInfo(settings["Culture"]);
var zone = TimeZoneInfo.FindSystemTimeZoneById(settings["Zone"]);
var due = new ResourceManager("Payroll.Messages", typeof(Program).Assembly).GetString("Due", culture);
DateTime Utc(string time) => TimeZoneInfo.ConvertTimeToUtc(DateTime.Parse(time, CultureInfo.InvariantCulture), zone);

while (Console.ReadLine()?.Split(',') is [var name, var start, var end])
{
    var hours = (Utc(end) - Utc(start)).TotalHours;
    Console.WriteLine(string.Format(culture, due, name, hours, hours * settings.GetValue<double>("Rate")));
}
`,
    },
    build: 'dotnet publish /src -c Release -o /app -p:UseAppHost=false --disable-build-servers',
    entrypoint: 'dotnet Payroll.dll',
    input: 'Luc,2025-03-29T22:00,2025-03-30T06:00\nNour,2025-04-02T18:00,2025-04-02T20:30\n',
  },
];
