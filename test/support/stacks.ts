// Stand-ins for the official images that docs/applications.md names, and a small project for each of its Dockerfiles.
import { execa } from 'execa';
import { loadCases } from '../bench/applications/judge.js';
import { PROJECT } from './cli.js';

const PATH = '/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin';
/** No Dockerfile uses these, and they are half of the builder. */
const UNUSED = `dev/* opt/conda opt/java/openjdk/jmods usr/lib/jvm usr/share/doc usr/share/icons usr/share/locale usr/share/man
  usr/local/bin/uv usr/local/lib/node_modules/bun usr/local/lib/node_modules/deno usr/local/lib/node_modules/pnpm
  var/cache/pnpm var/lib/apt usr/lib/*/libwebkit* usr/lib/*/libjavascriptcore* usr/lib/*/libwx* usr/lib/*/libgallium*`;
const WITHOUT_HEX = `printf '#!/bin/sh\\n[ "$1" = local.hex ] || exec /usr/bin/mix "$@"\\n' | install /dev/stdin /usr/local/bin/mix`;

/** What each image has that matters here, over the applications' builder. */
const IMAGES = {
  'python:3.13-slim': '',
  'node:22-slim': '',
  'eclipse-temurin:21-jdk': `ENV JAVA_HOME=/opt/java/openjdk PATH=/opt/java/openjdk/bin:${PATH}`,
  'mcr.microsoft.com/dotnet/sdk:10.0': '',
  'ruby:3.3': 'ENV GEM_HOME=/usr/local/bundle BUNDLE_APP_CONFIG=/usr/local/bundle LANG=C.UTF-8',
  'php:8.4-cli': '',
  'composer:2': '',
  'elixir:1.18': `ENV LANG=C.UTF-8\nRUN ${WITHOUT_HEX}`,
  'golang:1.24': '',
  'rust:1': '',
  'gcc:14': '',
};

export async function importStandIns({ docker }) {
  const leftOut = UNUSED.split(/\s+/).map((path) => `--exclude=./${path}`);
  const tar = execa('tar', ['-c', ...leftOut, '-C', `${PROJECT}/.cache/roots/applications`, '.'], { buffer: false });
  await Promise.all([tar, docker(['import', '--change', `ENV PATH=${PATH}`, '-', 'stacks'], { input: tar.stdout })]);
  for (const [tag, steps] of Object.entries(IMAGES))
    await (steps
      ? docker(['build', '--tag', tag, '-'], { input: `FROM stacks\n${steps}` })
      : docker(['tag', 'stacks', tag]));
}

const cases = await loadCases();
const filesOf = (name) => cases.find((each) => each.name === name).files;
const fromSrc = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path.replace('/src/', ''), text]));
const onAnyAddress = (text) => text.replace('127.0.0.1', '');

/** By the heading of its Dockerfile: its files, the command that writes its `lock` file, and what it `serves` at / on port 8000 or else `prints`. */
export const PROJECTS = {
  Python: { files: filesOf('gunicorn-venv'), serves: '<ul><li>tea</li><li>jam</li></ul>' },
  'Node.js': { files: filesOf('express'), lock: ['npm', 'install', '--package-lock-only'], serves: '<p>1.234,5</p>' },
  Java: {
    files: {
      'pom.xml': '<project/>',
      'src/Main.java': `public class Main {
  public static void main(String[] args) throws Exception {
    System.out.print(java.nio.file.Files.readString(java.nio.file.Path.of("rates/eur.txt")));
  }
}`,
      'rates/eur.txt': '2',
      mvnw: {
        text: '#!/bin/sh\njavac -d target/classes src/*.java && jar cfe target/shop.jar Main -C target/classes .',
        mode: 0o755,
      },
    },
    prints: '2',
  },
  '.NET': { files: fromSrc(filesOf('aspnet')), serves: '{"greeting":"hello"}' },
  Ruby: {
    files: { ...filesOf('sinatra-puma'), 'config/puma.rb': "environment 'production'" },
    serves: '<p>3 orders</p>',
  },
  PHP: {
    files: {
      'composer.json': JSON.stringify({
        autoload: { files: ['total.php'] },
        repositories: [{ 'packagist.org': false }],
      }),
      'total.php': "<?php function total() { return mb_strtoupper('é'); }",
      'public/index.php': "<?php require '../vendor/autoload.php'; echo total();",
    },
    serves: 'É',
  },
  Elixir: {
    files: {
      'mix.exs': `defmodule Shop.MixProject do
  use Mix.Project
  def project, do: [app: :shop, version: "1.0.0"]
  def application, do: [mod: {Shop, []}]
end`,
      'lib/shop.ex': `defmodule Shop do
  def start(_, _) do
    Application.app_dir(:shop, "priv/name.txt") |> File.read!() |> IO.puts()
    System.halt()
  end
end`,
      'priv/name.txt': 'café',
    },
    prints: 'café',
  },
  Go: {
    files: { ...filesOf('go-templates'), 'main.go': onAnyAddress(filesOf('go-templates')['main.go']) },
    serves: '<p>3 orders</p>',
  },
  Rust: {
    files: {
      'Cargo.toml': '[package]\nname = "shop"\nversion = "1.0.0"\nedition = "2021"\n',
      'src/main.rs': 'fn main() { print!("{}", std::fs::read_to_string("assets/fr.txt").unwrap()); }',
      'assets/fr.txt': 'bonjour',
    },
    prints: 'bonjour',
  },
  'C and C++': {
    files: {
      Makefile: 'shop: shop.cpp\n',
      'shop.cpp':
        '#include <fstream>\n#include <iostream>\nint main() { std::cout << std::ifstream("stock.csv").rdbuf(); }',
      'stock.csv': 'tea,7',
    },
    prints: 'tea,7',
  },
};
