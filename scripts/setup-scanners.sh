#!/bin/bash
# Installs Syft, Trivy and SPDX's validator into .cache/, for `npm run test:scanners`. Debian 12 has none of them.
set -euo pipefail
cd "$(dirname "$0")/.."

prefix=$PWD/.cache/scanners
# Left to itself the solver takes the newest Python, on which the validator does not start.
wanted=(python=3.12 spdx-tools=0.8.5 syft=1.44.0 trivy=0.70.0)

[[ -f $prefix/wanted && $(cat "$prefix/wanted") == "${wanted[*]}" ]] && exit
if ! command -v micromamba >/dev/null; then
  echo "cannot install Syft, Trivy and spdx-tools: they come from conda-forge, and micromamba is not on PATH" >&2
  exit 1
fi

rm -rf "$prefix"
micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge "${wanted[@]}"
echo "${wanted[*]}" >"$prefix/wanted"
