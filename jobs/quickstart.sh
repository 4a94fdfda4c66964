#!/usr/bin/env bash
# Installs what is missing, builds jumpctl, and solves the predator-prey problem on two ranks.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages build
build release
cd "$root"
mkdir -p results

printf '\n== The hybrid method, as published\n'
launch solve examples/predator-prey.toml --method hybrid -o results/predator-prey-hybrid.h5 --force

printf '\n== The default method\n'
launch solve examples/predator-prey.toml -o results/predator-prey.h5 --force

cat <<END

The policies are in $root/results: predator-prey-hybrid.h5 and predator-prey.h5. To apply one:
  build/jumpctl act results/predator-prey.h5 --stage 2 --state prey=70,predator=30
END
