#!/bin/bash
# usage, as root: scripts/debian-root.sh NAME SUITE [PACKAGE...]
# Makes .cache/roots/NAME, a Debian root with apt and these packages, from this machine's mirror. A root that was made
# from the same words is kept.
set -euo pipefail
cd "$(dirname "$0")/.."

root=$PWD/.cache/roots/$1 suite=$2 packages=${*:3}
mkdir -p .cache/roots
exec 9>"$root.lock"
flock 9
[[ -f $root.wanted && $(cat "$root.wanted") == "$suite $packages" ]] && exit

own=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' "Codename: $own" | sed -n 1p)
rm -rf --one-file-system "$root" "$root.wanted"
# An installation may start a daemon, such as gpg-agent. It ends with the namespace.
unshare --pid --fork --mount-proc \
  mmdebstrap --quiet --mode=root --variant=apt ${packages:+--include="$packages"} "$suite" "$root" "deb $mirror $suite main"
echo "$suite $packages" >"$root.wanted"
