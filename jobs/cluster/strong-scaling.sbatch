#!/usr/bin/env bash
# A strong scaling study on 1, 2, 4, ... of the job's tasks. The arguments go to scaling.py.
#SBATCH --job-name=jumpctl-strong
#SBATCH --exclusive
#SBATCH --time=01:00:00
set -euo pipefail
scripts=${JUMPCTL_SCRIPTS:-$SLURM_SUBMIT_DIR/jobs/cluster}
# shellcheck source=jobs/cluster/common.sh
source "$scripts/common.sh"

load_modules
python3 "$scripts/scaling.py" strong --most-ranks "$(task_count)" --program "$program" \
  --threads "${SLURM_CPUS_PER_TASK:-1}" --launcher "$(printf '%q ' "${launcher[@]}")" "$@"
