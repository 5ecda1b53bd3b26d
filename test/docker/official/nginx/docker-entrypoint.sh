#!/bin/sh
set -e
if [ "$1" = nginx ]; then
  find "/docker-entrypoint.d/" -follow -type f | sort -V | while read -r hook; do
    case "$hook" in
      *.envsh) . "$hook" ;;
      *.sh) "$hook" ;;
    esac
  done
fi
exec "$@"
