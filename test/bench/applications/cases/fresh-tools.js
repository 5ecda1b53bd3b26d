// Workers, jobs and command-line tools, laid out as their Dockerfiles commonly are, and written without a look at the rules.
const lines = (...all) => `${all.join('\n')}\n`;
const json = (value) => `${JSON.stringify(value, null, 2)}\n`;

export default [
  {
    name: 'receipt-worker',
    workdir: '/code',
    env: { PYTHONPATH: '/code/src:/deps', PYTHONUNBUFFERED: '1' },
    files: {
      'requirements.txt': 'Jinja2\npydantic\n',
      'logging.ini': `[loggers]
keys=root
[handlers]
keys=console
[formatters]
keys=
[logger_root]
level=INFO
handlers=console
[handler_console]
class=StreamHandler
args=(sys.stdout,)
`,
      'src/worker/__init__.py': '',
      'src/worker/__main__.py': `import json, logging.config, sys
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

def dispatch(message):
    module, function = message["task"].split(".")
    return getattr(import_module(f"worker.tasks.{module}"), function)(**message["kwargs"])

logging.config.fileConfig("logging.ini")
with ProcessPoolExecutor(2) as pool:
    for result in pool.map(dispatch, map(json.loads, sys.stdin)):
        logging.info("done: %s", result)
`,
      'src/worker/tasks/__init__.py': '',
      'src/worker/tasks/receipts.py': `from decimal import Decimal
from jinja2 import Environment, PackageLoader
from pydantic import BaseModel

class Order(BaseModel):
    customer: str
    total: Decimal

def render(**fields):
    return Environment(loader=PackageLoader("worker")).get_template("receipt.txt").render(order=Order(**fields))
`,
      'src/worker/templates/receipt.txt': 'Thank you, {{ order.customer }}. You paid {{ order.total }}.\n',
    },
    build: 'pip install --target /deps -r requirements.txt',
    cmd: 'python -m worker',
    input: lines(JSON.stringify({ task: 'receipts.render', kwargs: { customer: 'Ines', total: '18.40' } })),
  },
  {
    name: 'churn-scorer',
    workdir: '/workspace',
    env: { PATH: '/opt/conda/bin:/usr/local/bin:/usr/bin:/bin' },
    files: {
      'scripts/train.py': `import pickle
import numpy as np

rows = np.loadtxt("data/history.csv", delimiter=",", skiprows=1)
with open("models/churn.pkl", "wb") as file:
    pickle.dump(np.linalg.lstsq(rows[:, :2], rows[:, 2])[0], file)
`,
      'scripts/score.py': `import pickle, sys
import click
import numpy as np
from rich.console import Console
from rich.table import Table

@click.command()
@click.option("--model", type=click.File("rb"), default="models/churn.pkl")
@click.option("--threshold", default=0.5)
def main(model, threshold):
    table = Table("score", "at risk")
    for score in np.loadtxt(sys.stdin, delimiter=",") @ pickle.load(model):
        table.add_row(f"{score:.2f}", str(score > threshold))
    Console(width=40).print(table)

if __name__ == "__main__":
    main()
`,
      'data/history.csv': 'complaints,logins,left\n4,1,1\n0,9,0\n5,2,1\n1,7,0\n',
    },
    build: 'mkdir models && python scripts/train.py',
    entrypoint: 'python scripts/score.py',
    cmd: '--threshold 0.6',
    input: '4,2\n1,8\n',
  },
  {
    name: 'translation-lint',
    workdir: '/data',
    files: {
      '/tool/package.json': json({
        name: 'translation-lint',
        version: '2.1.0',
        type: 'module',
        bin: { 'translation-lint': 'bin/cli.js' },
        files: ['bin', 'schemas'],
        dependencies: { ajv: '8.20.0', picocolors: '1.1.1' },
      }),
      '/tool/bin/cli.js': `#!/usr/bin/env node
import { readFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import Ajv from 'ajv';
import colors from 'picocolors';

const load = (path) => JSON.parse(readFileSync(new URL(path, import.meta.url)));
const validate = new Ajv({ allErrors: true }).compile(load('../schemas/' + process.argv[2] + '.json'));
validate(JSON.parse(await text(process.stdin)));
console.log(colors.bold('translation-lint ' + load('../package.json').version));
for (const error of validate.errors ?? []) console.log(error.instancePath || '/', error.message);
`,
      '/tool/schemas/web.json': json({
        type: 'object',
        required: ['title', 'logout'],
        additionalProperties: { type: 'string', minLength: 1 },
      }),
    },
    build: 'cd /tool && npm pack && npm install -g ./translation-lint-2.1.0.tgz && rm -r /tool',
    entrypoint: 'translation-lint',
    cmd: 'web',
    input: json({ title: 'Accueil', help: '' }),
  },
  {
    name: 'order-transformer',
    env: { JAVA_HOME: '/opt/java/openjdk', PATH: '/opt/java/openjdk/bin:/usr/local/bin:/usr/bin:/bin' },
    files: {
      'src/main/java/orders/Main.java': `package orders;

import java.io.File;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.*;

public class Main {
  public static void main(String[] args) throws Exception {
    var sheet = new StreamSource(new File(System.getProperty("mappings.dir"), args[0] + ".xsl"));
    var transformer = TransformerFactory.newInstance().newTransformer(sheet);
    System.out.println(java.util.ResourceBundle.getBundle("messages").getString("header"));
    transformer.transform(new StreamSource(System.in), new StreamResult(System.out));
  }
}
`,
      'src/main/resources/messages.properties': 'header=sku;quantity\n',
      'mappings/warehouse.xsl': `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
  <xsl:output method="text"/>
  <xsl:template match="line"><xsl:value-of select="concat(@sku, ';', @quantity, '&#10;')"/></xsl:template>
</xsl:stylesheet>
`,
    },
    build: lines(
      'javac -d build/classes src/main/java/orders/Main.java',
      'jar cfe app.jar orders.Main -C build/classes . -C src/main/resources .',
      'rm -r src build',
    ),
    entrypoint: 'java -Xmx128m -Dmappings.dir=/app/mappings -jar /app/app.jar',
    cmd: 'warehouse',
    input: '<order><line sku="A-1" quantity="3"/><line sku="B-7" quantity="12"/></order>',
  },
  {
    name: 'comment-filter',
    env: { WORDLIST_DIR: '/var/lib/comment-filter' },
    files: {
      'Cargo.toml': '[package]\nname = "comment-filter"\nversion = "0.3.0"\nedition = "2021"\n',
      'src/main.rs': `use std::{collections::HashSet, env, fs, io};

fn main() -> io::Result<()> {
    let mut blocked = HashSet::new();
    for entry in fs::read_dir(env::var("WORDLIST_DIR").unwrap_or("wordlists".into()))? {
        blocked.extend(fs::read_to_string(entry?.path())?.lines().map(String::from));
    }
    for line in io::stdin().lines() {
        let line = line?;
        let held = line.split_whitespace().any(|word| blocked.contains(&word.to_lowercase()));
        println!("{} {line}", if held { "hold" } else { "pass" });
    }
    Ok(())
}
`,
      '/var/lib/comment-filter/en.txt': 'casino\nlottery\n',
      '/var/lib/comment-filter/de.txt': 'gewinnspiel\n',
    },
    build: 'cargo build --release --offline',
    cmd: './target/release/comment-filter',
    input: 'Thanks for the recipe\nBest Casino in town\nNeues Gewinnspiel\n',
  },
  {
    name: 'gpx-distance',
    workdir: '/work',
    files: {
      '/usr/src/gpx/Makefile': lines(
        'PREFIX ?= /usr/local',
        'install:',
        '\t$(CXX) -shared -fPIC -o $(PREFIX)/lib/libgeo.so geo.cpp',
        `\t$(CXX) -DDATADIR='"$(PREFIX)/share/gpx"' -o $(PREFIX)/bin/gpx-distance main.cpp -lgeo $$(pkg-config --cflags --libs libxml-2.0)`,
        '\tinstall -Dm644 units.txt $(PREFIX)/share/gpx/units.txt',
      ),
      '/usr/src/gpx/units.txt': 'km 1\nmi 1.609344\n',
      '/usr/src/gpx/geo.cpp': `#include <cmath>

double kilometres(double lat1, double lon1, double lat2, double lon2) {
  return 111.195 * std::hypot(lat2 - lat1, (lon2 - lon1) * std::cos((lat1 + lat2) * M_PI / 360));
}
`,
      '/usr/src/gpx/main.cpp': `#include <fstream>
#include <iostream>
#include <libxml/parser.h>

double kilometres(double, double, double, double);
static double number(xmlNode *node, const char *key) { return std::stod((char *)xmlGetProp(node, BAD_CAST key)); }

int main() {
  std::ifstream units(DATADIR "/units.txt");
  xmlDoc *doc = xmlReadFd(0, nullptr, nullptr, XML_PARSE_NONET);
  if (!units || !doc) return std::cerr << "cannot read the units or the route\\n", 1;
  double total = 0, size;
  xmlNode *a = xmlFirstElementChild(xmlFirstElementChild(xmlDocGetRootElement(doc)));
  for (xmlNode *b; (b = xmlNextElementSibling(a)); a = b)
    total += kilometres(number(a, "lat"), number(a, "lon"), number(b, "lat"), number(b, "lon"));
  for (std::string unit; units >> unit >> size;) std::cout << total / size << ' ' << unit << '\\n';
}
`,
    },
    build: 'make -C /usr/src/gpx install && ldconfig',
    entrypoint: 'gpx-distance',
    input: '<gpx><rte><rtept lat="46.0" lon="7.7"/><rtept lat="46.1" lon="7.8"/></rte></gpx>',
  },
  {
    name: 'snapshot-archiver',
    workdir: '/',
    env: { TZ: 'America/Chicago', BACKUP_DIR: '/backups' },
    files: {
      '/scripts/backup.sh': `#!/usr/bin/env bash
set -euo pipefail
source "$(dirname "$0")/lib/common.sh"

staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
cat > "$staging/export.json"
stamp=$(date -d "$(jq -r .taken "$staging/export.json")" +%Y%m%d-%H%M)
archive="$BACKUP_DIR/snapshot-$stamp.tar.gz"
tar -czf "$archive" -C "$staging" export.json
log "wrote $archive"
log "checksum $(tar -xzOf "$archive" | sha256sum | awk '{print $1}')"
log "$(find "$BACKUP_DIR" -name '*.tar.gz' | wc -l) kept"
`,
      '/scripts/lib/common.sh': `log() { printf '[backup] %s\\n' "$*"; }\n`,
    },
    build: 'mkdir -p /backups',
    cmd: '/scripts/backup.sh',
    input: json({ taken: '2024-03-02T04:00:00Z', dashboards: ['sales', 'stock'] }),
  },
];
