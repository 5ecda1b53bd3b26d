#!/usr/bin/env bash
set -Eeo pipefail

# initdb insists on a name for its user.
invent_account() {
  local wrapper
  for wrapper in {/usr,}/lib{/*,}/libnss_wrapper.so; do
    [ -s "$wrapper" ] || continue
    NSS_WRAPPER_PASSWD=$(mktemp)
    NSS_WRAPPER_GROUP=$(mktemp)
    export LD_PRELOAD=$wrapper NSS_WRAPPER_PASSWD NSS_WRAPPER_GROUP
    echo "postgres:x:$(id -u):$(id -g)::$PGDATA:/bin/false" >"$NSS_WRAPPER_PASSWD"
    echo "postgres:x:$(id -g):" >"$NSS_WRAPPER_GROUP"
    return
  done
}

sql() {
  psql -v ON_ERROR_STOP=1 --username postgres --no-psqlrc "$@"
}

first_start() {
  getent passwd "$(id -u)" &>/dev/null || invent_account
  eval 'initdb --no-sync --username=postgres --pwfile=<(printf "%s\n" "$POSTGRES_PASSWORD")'
  if [ -n "${NSS_WRAPPER_PASSWD:-}" ]; then
    rm -f "$NSS_WRAPPER_PASSWD" "$NSS_WRAPPER_GROUP"
    unset LD_PRELOAD
  fi
  echo 'host all all all scram-sha-256' >>"$PGDATA/pg_hba.conf"
  PGUSER=postgres pg_ctl -o "-c listen_addresses=''" -w start
  sql <<<'SELECT 1'
  for file in /docker-entrypoint-initdb.d/*; do
    case "$file" in
      *.sql) sql -f "$file" ;;
      *.sql.gz) gunzip -c "$file" | sql ;;
    esac
  done
  pg_ctl -m fast -w stop
}

if [ "$1" = postgres ]; then
  mkdir -p "$PGDATA"
  chmod 00700 "$PGDATA" || :
  if [ "$(id -u)" = 0 ]; then
    find "$PGDATA" \! -user postgres -exec chown postgres '{}' +
    exec gosu postgres "$BASH_SOURCE" "$@"
  fi
  [ -s "$PGDATA/PG_VERSION" ] || first_start
fi
exec "$@"
