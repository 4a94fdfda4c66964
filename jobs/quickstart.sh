#!/usr/bin/env bash
# Installs what is missing, builds jumpctl, solves predator-prey on two ranks, and draws the policy.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

install_packages build analysis
build release
cd "$root"
mkdir -p results

printf '\n== The hybrid method, as published\n'
launch solve examples/predator-prey.toml --method hybrid -o results/predator-prey-hybrid.h5 --force

printf '\n== The default method\n'
launch solve examples/predator-prey.toml -o results/predator-prey.h5 --force

printf '\n== The report\n'
# A cluster may have no Python. The policies are there all the same.
build/jumpctl report results/predator-prey.h5 || echo "There is no report, for the reason above."

cat <<END

The policies are in $root/results: predator-prey-hybrid.h5 and predator-prey.h5. To apply one:
  build/jumpctl act results/predator-prey.h5 --stage 2 --state prey=70,predator=30
END
