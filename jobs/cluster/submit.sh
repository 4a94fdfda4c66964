#!/usr/bin/env bash
# Submits one of the job scripts with the site's account and partition.
# Usage: submit.sh solve|sizes|strong-scaling|weak-scaling [SBATCH OPTION...] -- ARGUMENT...
set -euo pipefail
scripts=$(cd "$(dirname "$0")" && pwd)
# shellcheck source=jobs/cluster/common.sh
source "$scripts/common.sh"

usage() {
  sed -n 's/^# Usage/usage/p' "$0" >&2
  exit 2
}

job=${1:-}
[[ -f $scripts/$job.sbatch ]] || usage
shift
options=(${account:+"--account=$account"} ${partition:+"--partition=$partition"})
# Any task count overrides the options that count tasks another way, so the default gives way to them.
default_tasks=(--ntasks=2)
while [[ ${1:---} != -- ]]; do
  [[ ! $1 =~ ^(-[nN]|--ntasks|--tasks-per-node|--nodes) ]] || default_tasks=()
  options+=("$1")
  shift
done
(($# > 1)) || usage
shift
if [[ $job == sizes ]]; then
  IFS=, read -ra sizes <<<"$1"
  options=("--array=0-$((${#sizes[@]} - 1))" "${options[@]}")
fi

# SLURM runs a copy of the script, which cannot tell where its siblings are.
export JUMPCTL_SCRIPTS=$scripts
exec sbatch "${default_tasks[@]}" "${options[@]}" "$scripts/$job.sbatch" "$@"
