#!/bin/bash
# usage: run.sh COMMAND...
# Runs a command in namespaces of its own, which the caller has made. With LAYERS, those folders are first mounted as
# one at $MERGED, and changes go to $CHANGES. With GET, the command is a server, and the answers to those paths are printed.
set -eu
ip link set lo up
if [[ -n ${LAYERS:-} ]]; then
  mkdir -p "$MERGED" "$CHANGES" "$CHANGES.work"
  mount -t overlay overlay -o "lowerdir=$LAYERS,upperdir=$CHANGES,workdir=$CHANGES.work" "$MERGED"
fi
[[ -n ${GET:-} ]] || exec "$@"

"$@" >&2 &
server=$!
until ss -Hltn 'sport = 8000' | grep -q .; do
  kill -0 "$server" 2>/dev/null || exit 1
  sleep 0.1
done
set -f
for path in $GET; do
  curl --silent --show-error --fail-with-body --write-out '\n%{http_code} %{content_type}\n' "http://127.0.0.1:8000$path"
done
