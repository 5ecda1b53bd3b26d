#!/bin/bash
# Makes .cache/roots/applications, the Debian 13 builder in which test/bench/applications builds its cases. Runtimes are
# where the official images have them, and no package owns those. pip, npm and pnpm work in it with no network.
set -euo pipefail
cd "$(dirname "$0")/.."

debian=(
  busybox ca-certificates curl fontconfig fonts-dejavu-core gettext-base git gosu jq media-types netbase openssl strace
  tini tzdata libbz2-1.0 libexpat1 libffi8 libicu76 libmagic1t64 libpq5 libreadline8t64 libyaml-0-2
  g++ gcc make libc6-dev libcurl4-openssl-dev libsqlite3-dev zlib1g-dev cargo golang-go rustc
  openjdk-21-jdk-headless libgoogle-gson-java libharfbuzz0b
  python3 python3-pil python3-requests python3-yaml
  bundler puma ruby ruby-sinatra ruby-sqlite3
  composer php-cli php-mbstring php-sqlite3 php-twig
  elixir erlang-dev rebar3 lua5.4 perl pyenv rbenv
)
python=python=3.13
wheels=(click django fastapi flask flit-core gunicorn psycopg2 python-magic pyyaml requests uvicorn)
dotnet=(dotnet-sdk=10.0.100 dotnet-aspnetcore=10.0.0 dotnet-runtime=10.0.0)
node_tools=(npm@10 pnpm@9 yarn@1 bun@1 deno@2)
node_modules=(bcrypt@6 dotenv@16 ejs@3.1.10 express@4 fastify@5 pino@10 sharp@0.34 tsx@4 typescript@5)

if ! command -v micromamba >/dev/null; then
  echo "cannot install the runtimes that Debian lacks: micromamba is not on PATH" >&2
  exit 1
fi

scripts/debian-root.sh applications trixie "${debian[@]}"
root=$PWD/.cache/roots/applications
exec 9>"$root.lock"
flock 9

# Runs a step unless it was done with the same words. The marks are in the root, so they go when that is made again.
once() {
  local mark=$root/var/lib/setup-applications/$1
  [[ -f $mark && $(cat "$mark") == "$*" ]] && return
  "$@"
  mkdir -p "${mark%/*}" && echo "$*" >"$mark"
}

# conda_forge PREFIX WORD...: installs packages so that they work at PREFIX inside the root.
conda_forge() {
  rm -rf "$root$1"
  micromamba create --yes --quiet --always-copy --no-pyc --override-channels --channel conda-forge \
    --prefix "$root$1" --relocate-prefix "$1" "${@:2}"
}

# Without its dependencies conda-forge's Python links to Debian's libraries, as the official image's does.
install_python() {
  # All of /usr/local is made again.
  rm -f "$root"/var/lib/setup-applications/{install_node,fill_node_caches,install_uv}
  conda_forge /usr/local --no-deps "$@"
  rm -r "$root/usr/local/conda-meta"
  sed -i "s|/usr/local/share/zoneinfo|/usr/share/zoneinfo|" "$root"/usr/local/lib/python3.*/_sysconfigdata*.py
  chroot "$root" /usr/local/bin/python3 -m ensurepip --default-pip &>/dev/null
}

# One environment is both the conda of the cases and the source of the wheels that pip installs.
install_conda() {
  conda_forge /opt/conda "$@"
  rm -rf "$root/var/cache/wheels"
  chroot "$root" /opt/conda/bin/python - /var/cache/wheels <scripts/repack-wheels.py
  printf '[global]\nno-index = true\nfind-links = /var/cache/wheels\ndisable-pip-version-check = true\n' >"$root/etc/pip.conf"
}

install_uv() {
  conda_forge /opt/uv --no-deps "$@"
  mv "$root/opt/uv/bin/uv" "$root/usr/local/bin"
  rm -r "$root/opt/uv"
}

install_java() {
  mkdir -p "$root/opt/java"
  rm -rf "$root/opt/java/openjdk"
  chroot "$root" sh -c 'cd /usr/lib/jvm/java-21-openjdk-* && find . -xtype l -delete && cp -aL . /opt/java/openjdk'
}

install_dotnet() {
  conda_forge /opt/dotnet --no-deps "$@"
  rm -rf "$root/usr/share/dotnet"
  mv "$root/opt/dotnet/lib/dotnet" "$root/usr/share/dotnet"
  rm -r "$root/opt/dotnet"
  ln -sf /usr/share/dotnet/dotnet "$root/usr/bin/dotnet"
}

install_node() {
  # The settings that the next step leaves would keep npm offline.
  rm -f "$root/usr/local/etc/npmrc" "$root/var/lib/setup-applications/fill_node_caches"
  install -D .cache/node-22/bin/node "$root/usr/local/bin/node"
  npm install --silent --global --prefix "$root/usr/local" "$@"
  # Deno's installer makes a link that leads through this machine's folders.
  ln -sf ../lib/node_modules/deno/deno "$root/usr/local/bin/deno"
}

fill_node_caches() {
  local project
  project=$(mktemp -d)
  echo '{}' >"$project/package.json"
  PATH=$root/usr/local/bin:$PATH npm install --silent --ignore-scripts --prefix "$project" --cache "$root/var/cache/npm" "$@"
  rm -r "$project/node_modules" "$project/package-lock.json"
  PATH=$root/usr/local/bin:$PATH pnpm install --silent --ignore-scripts --dir "$project" \
    --store-dir "$root/var/cache/pnpm/store" --cache-dir "$root/var/cache/pnpm/cache"
  rm -r "$project"
  mkdir -p "$root/usr/local/etc"
  printf '%s\n' offline=true audit=false fund=false update-notifier=false cache=/var/cache/npm \
    store-dir=/var/cache/pnpm/store cache-dir=/var/cache/pnpm/cache >"$root/usr/local/etc/npmrc"
}

once install_python "$python"
once install_conda "$python" numpy "${wheels[@]}"
once install_uv uv
once install_java
once install_dotnet "${dotnet[@]}"
once install_node "${node_tools[@]}"
once fill_node_caches "${node_modules[@]}"
# Builds of the cases are kept for as long as this stays the same.
cat "$root.wanted" "$root"/var/lib/setup-applications/* | sha256sum >"$root.ready"
