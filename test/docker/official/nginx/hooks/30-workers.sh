#!/bin/sh
set -e
[ -n "${TUNE_WORKERS:-}" ] || exit 0
workers=$(getconf _NPROCESSORS_ONLN | head -n 1)
sed -i -r "s/^worker_processes .*/worker_processes $workers;/" /etc/nginx/nginx.conf
echo "tuned on $(date +%Y)"
