// Compiled programs that need nothing of the source tree they lie in, however large and however it is named.
const CLUTTER = `mkdir -p assets static public data config web docs testdata
  for folder in assets static public data config web docs testdata; do yes $folder | head -c 2M >$folder/all.bin; done`;
const absent = ['assets', 'static', 'public', 'data', 'config', 'web', 'docs', 'testdata', 'src'].map(
  (name) => `/app/${name}`,
);

export default [
  {
    name: 'plain-go',
    files: {
      'go.mod': 'module example.com/shop\n\ngo 1.24\n',
      'main.go': `package main

import (
	"encoding/json"
	"net/http"
	"time"
)

func main() {
	http.HandleFunc("/", func(w http.ResponseWriter, r *http.Request) { json.NewEncoder(w).Encode(time.Unix(0, 0).UTC()) })
	http.ListenAndServe("127.0.0.1:8000", nil)
}
`,
    },
    build: `CGO_ENABLED=0 go build -o server . && ${CLUTTER}`,
    args: ['/app/server'],
    cmd: '/app/server',
    get: ['/'],
    absent: [...absent, '/app/main.go'],
  },
  {
    name: 'plain-rust',
    files: {
      'Cargo.toml': '[package]\nname = "ledger"\nversion = "1.0.0"\nedition = "2021"\n',
      'src/main.rs': 'fn main() { println!("{}", std::env::args().count()); }\n',
    },
    build: `cargo build --release --offline && ${CLUTTER}`,
    args: ['/app/target/release/ledger'],
    cmd: '/app/target/release/ledger',
    absent,
  },
  {
    name: 'plain-c',
    files: {
      Makefile: 'fetch: src/fetch.c\n\t$(CC) -g -o $@ $< -lcurl\n',
      'src/fetch.c': '#include <curl/curl.h>\nint main(void) { printf("%d\\n", curl_easy_init() != NULL); }\n',
    },
    build: `make && ${CLUTTER}`,
    args: ['/app/fetch'],
    cmd: '/app/fetch',
    absent,
  },
];
