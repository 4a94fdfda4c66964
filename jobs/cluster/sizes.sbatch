#!/usr/bin/env bash
# A job array with one solve for each N. Arguments: N,N,... FOLDER, then those of "jumpctl solve".
#SBATCH --job-name=jumpctl-sizes
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
scripts=${JUMPCTL_SCRIPTS:-$SLURM_SUBMIT_DIR/jobs/cluster}
# shellcheck source=jobs/cluster/common.sh
source "$scripts/common.sh"

IFS=, read -ra sizes <<<"$1"
size=${sizes[SLURM_ARRAY_TASK_ID]}
folder=$2
shift 2
mkdir -p "$folder"
run_to_the_end solve "$@" --set "N=$size" -o "$folder/N$size.h5"
