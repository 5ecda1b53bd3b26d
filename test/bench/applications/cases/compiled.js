const GO_MODULE = { 'go.mod': 'module example.com/shop\n\ngo 1.24\n' };
const GO_BUILD = `CGO_ENABLED=0 go build -ldflags '-s -w' -o server .`;
const CRATE = { 'Cargo.toml': '[package]\nname = "ledger"\nversion = "1.0.0"\nedition = "2021"\n' };

export default [
  {
    name: 'go-templates',
    files: {
      ...GO_MODULE,
      'main.go': `package main

import (
	"html/template"
	"net/http"
)

func main() {
	pages := template.Must(template.ParseGlob("templates/*.html"))
	http.Handle("/static/", http.StripPrefix("/static/", http.FileServer(http.Dir("./static"))))
	http.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { pages.ExecuteTemplate(w, "index.html", 3) })
	http.ListenAndServe("127.0.0.1:8000", nil)
}
`,
      'internal/store/store.go': 'package store\n',
      'README.md': '# Shop\n',
      'templates/index.html': '<p>{{.}} orders</p>',
      'static/site.css': 'p { margin: 0 }',
    },
    build: GO_BUILD,
    args: ['/app/server'],
    cmd: '/app/server',
    get: ['/', '/static/site.css'],
    absent: ['/app/main.go', '/app/go.mod', '/app/internal', '/app/README.md'],
  },
  {
    name: 'go-zones',
    files: {
      ...GO_MODULE,
      'main.go': `package main

import (
	"fmt"
	"os"
	"time"
)

func main() {
	zone, err := time.LoadLocation(os.Args[1])
	if err != nil {
		panic(err)
	}
	fmt.Println(time.Unix(0, 0).In(zone))
}
`,
    },
    build: GO_BUILD,
    args: ['/app/server'],
    cmd: '/app/server Asia/Tokyo',
    absent: ['/usr/lib/go-1.24'],
  },
  {
    name: 'go-migrations',
    workdir: '/srv/shop',
    files: {
      ...GO_MODULE,
      'main.go': `package main

import (
	"crypto/x509"
	"fmt"
	"os"
	"path/filepath"
)

func main() {
	settings, _ := os.ReadFile("config.yaml")
	steps, _ := os.ReadDir(filepath.Join("db", "migrations"))
	roots, _ := x509.SystemCertPool()
	fmt.Println(string(settings), steps, len(roots.Subjects()) > 0)
}
`,
      'config.yaml': 'port: 80',
      'db/db.go': 'package db\n',
      'db/migrations/001.sql': 'create table orders (id int);',
    },
    build: `${GO_BUILD} && mv server /usr/local/bin/shop`,
    cmd: 'shop',
    absent: ['/srv/shop/main.go', '/srv/shop/db/db.go'],
  },
  {
    name: 'rust-settings',
    files: {
      ...CRATE,
      'src/main.rs': `fn main() {
    print!("{}", std::fs::read_to_string("/etc/ledger/config.toml").expect("no settings"));
}
`,
      '/etc/ledger/config.toml': 'currency = "EUR"\n',
    },
    build: 'cargo build --release --offline',
    args: ['target/release/ledger'],
    cmd: '/app/target/release/ledger',
    absent: ['/app/src', '/app/Cargo.toml', '/app/target/release/deps'],
  },
  {
    name: 'rust-assets',
    files: {
      ...CRATE,
      'src/main.rs': `fn main() {
    let language = std::env::args().nth(1).unwrap();
    print!("{}", std::fs::read_to_string(format!("assets/text/{language}.txt")).unwrap());
}
`,
      'assets/text/fr.txt': 'bonjour\n',
    },
    build: 'cargo build --release --offline',
    cmd: './target/release/ledger fr',
    absent: ['/app/src', '/app/target/release/deps'],
  },
  {
    name: 'c-iconv',
    files: {
      'import.c': `#include <iconv.h>
#include <stdio.h>

int main(void) {
  char in[] = "\\x80 5", out[16] = "", *from = in, *to = out;
  size_t left = 3, room = 15;
  iconv_t converter = iconv_open("UTF-8", "WINDOWS-1252");
  if (converter == (iconv_t)-1) return perror("iconv_open"), 1;
  iconv(converter, &from, &left, &to, &room);
  puts(out);
}
`,
    },
    build: 'gcc -O2 -o import import.c',
    args: ['/app/import'],
    cmd: '/app/import',
    absent: ['/app/import.c'],
  },
  {
    name: 'c-sqlite',
    files: {
      Makefile: 'LDLIBS = -lsqlite3\nstock: stock.o\n',
      'stock.c': `#include <sqlite3.h>
#include <stdio.h>

static int show(void *unused, int count, char **values, char **names) { return puts(values[0]) < 0; }

int main(void) {
  char script[256] = "";
  sqlite3 *db;
  FILE *file = fopen("schema.sql", "r");
  if (!file || !fread(script, 1, 255, file) || sqlite3_open("data/stock.db", &db)) return 1;
  return sqlite3_exec(db, script, show, 0, 0);
}
`,
      'schema.sql': 'create table stock (count); insert into stock values (7); select * from stock;',
    },
    build: 'make && mkdir data',
    cmd: './stock',
    absent: ['/app/stock.c', '/app/stock.o', '/app/Makefile'],
  },
  {
    name: 'cpp-plugins',
    workdir: '/',
    files: {
      '/src/main.cpp': `#include <dlfcn.h>
#include <filesystem>
#include <iostream>

int main() {
  auto home = std::filesystem::read_symlink("/proc/self/exe").parent_path();
  for (auto &entry : std::filesystem::directory_iterator(home / "../plugins"))
    std::cout << reinterpret_cast<const char *(*)()>(dlsym(dlopen(entry.path().c_str(), RTLD_NOW), "name"))() << "\\n";
}
`,
      '/src/zip.c': '#include <zlib.h>\nconst char *name(void) { return zlibVersion(); }\n',
    },
    build: `mkdir -p /opt/render/bin /opt/render/plugins && g++ -o /opt/render/bin/render /src/main.cpp
      gcc -shared -fPIC -o /opt/render/plugins/zip.so /src/zip.c -lz`,
    args: ['/opt/render/bin/render'],
    cmd: '/opt/render/bin/render',
  },
  {
    name: 'go-beside-large-folders',
    files: {
      ...GO_MODULE,
      'main.go': `package main

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
)

func main() {
	words, _ := os.ReadDir(filepath.Join("lexicon", os.Args[1]))
	fmt.Println(words, http.StatusText(200))
}
`,
    },
    build: `${GO_BUILD} && mkdir -p lexicon/fr public static data html testdata
      for folder in lexicon/fr public static data html testdata; do yes $folder | head -c 2M >$folder/all.bin; done`,
    cmd: './server fr',
    absent: ['/app/public', '/app/static', '/app/data', '/app/html', '/app/testdata'],
  },
];
