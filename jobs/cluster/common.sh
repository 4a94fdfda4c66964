# shellcheck shell=bash
# What the job scripts share. Source it with $scripts set to this folder.

# shellcheck source=jobs/cluster/site.sh
source "${JUMPCTL_SITE:-${scripts:?}/site.sh}"
[[ -n $program || ! -x $scripts/../../build/jumpctl ]] || program=$scripts/../../build/jumpctl
program=${program:-jumpctl}

load_modules() {
  ((${#modules[@]} == 0)) || module load "${modules[@]}"
}

# The seconds that a run may take in this job, or nothing if the job has no limit.
time_limit() {
  squeue --noheader --jobs "$SLURM_JOB_ID" --format %L | awk -F '[-:]' -v margin="$margin" '
    /^[0-9]/ && !seen++ {
      left = $NF + 60 * $(NF - 1) + (NF > 2 ? 3600 * $(NF - 2) : 0) + (NF > 3 ? 86400 * $1 : 0)
      print (left > 2 * margin ? left - margin : int(left / 2))
    }'
}

# run_to_the_end COMMAND ARGUMENT...: runs jumpctl, and requeues the job if it stops with its work saved.
run_to_the_end() {
  local limit child status=0
  # SLURM warns this shell alone. Both srun and mpirun pass the signal on to the ranks.
  trap '[[ -z ${child:-} ]] || kill -USR1 "$child" 2>/dev/null || true' USR1
  load_modules
  limit=$(time_limit)
  echo "Start $((${SLURM_RESTART_COUNT:-0} + 1)), for at most ${limit:-unlimited} seconds."
  "${launcher[@]}" -n "${SLURM_NTASKS:-1}" "$program" "$1" ${limit:+--time-limit "$limit"} "${@:2}" &
  child=$!
  # A trapped signal interrupts "wait", so only a wait that began after the end has the status.
  while kill -0 "$child" 2>/dev/null; do wait "$child" || true; done
  wait "$child" || status=$?
  ((status == 75)) || return "$status"
  if ((${SLURM_RESTART_COUNT:-0} >= most_requeues)); then
    echo "Requeued $most_requeues times already. The work is saved: submit the job again to go on." >&2
    return 75
  fi
  echo "Stopped with the work saved; requeueing."
  scontrol requeue "$SLURM_JOB_ID"
}
