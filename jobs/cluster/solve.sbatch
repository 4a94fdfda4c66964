#!/usr/bin/env bash
# One solve, requeued until it finishes. The arguments are those of "jumpctl solve".
#SBATCH --job-name=jumpctl
#SBATCH --time=01:00:00
#SBATCH --signal=B:USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
scripts=${JUMPCTL_SCRIPTS:-$SLURM_SUBMIT_DIR/jobs/cluster}
# shellcheck source=jobs/cluster/common.sh
source "$scripts/common.sh"

run_to_the_end solve "$@"
