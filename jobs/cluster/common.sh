# shellcheck shell=bash
# What the job scripts share. Source it with $scripts set to this folder.

# shellcheck source=jobs/cluster/site.sh
source "${JUMPCTL_SITE:-${scripts:?}/site.sh}"
[[ -n $program || ! -x $scripts/../../build/jumpctl ]] || program=$scripts/../../build/jumpctl
program=${program:-jumpctl}

# Some releases of srun do not take this from the job by themselves.
[[ -z ${SLURM_CPUS_PER_TASK:-} ]] || export SRUN_CPUS_PER_TASK=$SLURM_CPUS_PER_TASK

load_modules() {
  ((${#modules[@]} == 0)) || module load "${modules[@]}"
}

# Names this job alone. The last task of an array has the array's own id, which names all its tasks.
own_job() {
  if [[ -n ${SLURM_ARRAY_TASK_ID:-} ]]; then
    echo "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"
  else
    echo "$SLURM_JOB_ID"
  fi
}

# Counts the job's tasks. SLURM may give them only by node, as in "8(x2),4".
task_count() {
  if [[ -n ${SLURM_NTASKS:-} ]]; then
    echo "$SLURM_NTASKS"
  else
    tr , '\n' <<<"${SLURM_TASKS_PER_NODE:-1}" | awk -F '[(x)]+' '{ sum += $1 * ($2 ? $2 : 1) } END { print sum }'
  fi
}

# Prints the seconds that a run may take in this job, or nothing if the job has no limit.
time_limit() {
  squeue --noheader --jobs "$(own_job)" --format %L | awk -F '[-:]' -v margin="$margin" '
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
  "${launcher[@]}" -n "$(task_count)" "$program" "$1" ${limit:+--time-limit "$limit"} "${@:2}" &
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
  scontrol requeue "$(own_job)"
}
