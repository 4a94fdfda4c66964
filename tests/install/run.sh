#!/usr/bin/env bash
# Builds a clone of the last commit, then uses it from outside the checkout: once installed under a
# prefix, and once as a Debian package, which it removes again. Run it as root.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"

((EUID == 0)) || fail "installing the package needs root"
! dpkg-query -W jumpctl &>/dev/null || fail "the jumpctl package is installed, and this test would remove it"
install_packages build package analysis

scratch=$(mktemp -d)
trap 'dpkg --purge jumpctl &>/dev/null; rm -rf "$scratch"' EXIT
git clone --quiet "file://$root" "$scratch/clone"
(
  cd "$scratch/clone"
  export CCACHE_BASEDIR=$PWD
  cmake --preset "${PRESET:-release}" &&
    cmake --build --preset release &&
    cmake --install build --prefix "$scratch/prefix" &&
    cpack --config build/CPackConfig.cmake -B "$scratch"
) >"$scratch/build.log" 2>&1 || { tail -n 40 "$scratch/build.log" && fail "the clone does not build"; }
rm -rf "$scratch/clone"

# use PREFIX
use() {
  cd "$(mktemp -d -p "$scratch")"
  mpirun --oversubscribe -n 2 "$1/bin/jumpctl" solve "$1/share/jumpctl/examples/birth-death-a1.toml" -o policy.h5 --quiet </dev/null
  "$1/bin/jumpctl" report policy.h5 >/dev/null
  grep -q '<figure id="policy">' policy.html || fail "the report has no policy map"
  cmake -S "$root/tests/install/consumer" -B consumer -G Ninja "-DCMAKE_PREFIX_PATH=$1" >/dev/null
  cmake --build consumer >/dev/null
  [[ $(consumer/consumer policy.h5 60) == grow ]] || fail "the library chose wrongly at 60"
  [[ $(consumer/consumer policy.h5 140) == shrink ]] || fail "the library chose wrongly at 140"
  [[ $(consumer/consumer policy.h5 -1) == refused* ]] || fail "the library took a negative count"
}

use "$scratch/prefix"
dpkg --install "$scratch"/jumpctl_*.deb >/dev/null
use /usr
[[ $(dpkg --contents "$scratch"/jumpctl_*.deb) == *man1/jumpctl.1* ]] || fail "the package has no man page"
echo "The install and the package work."
