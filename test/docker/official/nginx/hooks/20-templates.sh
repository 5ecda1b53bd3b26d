#!/bin/sh
set -e
templates=${TEMPLATE_DIR:-/etc/nginx/templates}
[ -d "$templates" ] || exit 0
names=$(printf '${%s} ' $(awk 'END { for (name in ENVIRON) print name }' </dev/null))
find "$templates" -follow -type f -name '*.template' | while read -r template; do
  output=/etc/nginx/conf.d/$(basename "$template" .template)
  mkdir -p "$(dirname "$output")"
  envsubst "$names" <"$template" >"$output"
done
