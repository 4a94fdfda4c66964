#!/usr/bin/env bash
# Runs every job script, and the ways of launching jumpctl, under a real SLURM, which it starts and stops. Run it as root.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/../../jobs/setup.sh"
# shellcheck source=tests/slurm/cluster.sh
source "$root/tests/slurm/cluster.sh"

((EUID == 0)) || fail "SLURM's daemons need root"
install_packages build slurm
build release

scratch=$(mktemp -d)
finish() {
  (($? == 0)) || tail -n 20 "$scratch"/*.out "$scratch"/cluster/*.log >&2 || true
  stop_cluster
  rm -rf "$scratch"
}
trap finish EXIT
start_cluster "$scratch/cluster"
cd "$scratch"

# use_site LINE...: the shipped site file, with these lines added.
use_site() {
  export JUMPCTL_SITE=$scratch/site.sh
  { cat "$root/jobs/cluster/site.sh" && printf '%s\n' partition=trial "$@"; } >"$JUMPCTL_SITE"
}
submit() { "$root/jobs/cluster/submit.sh" "$1" --parsable "${@:2}"; }
has_ended() { [[ -z $(squeue --noheader --jobs "$1") ]]; }
shows() { [[ $(scontrol show job "$1") == *"$2"* ]] || fail "job $1 does not show $2"; }
cost_in() { "$root/build/jumpctl" evaluate "$1" --trajectories 2000 --json --quiet | grep -o '"cost":[^,]*' | sed -n 1p; }

await() {
  local tries
  for ((tries = 0; tries < 1500; ++tries)); do
    "$@" && return
    sleep 0.1
  done
  fail "gave up waiting for: $*"
}

problem=$root/examples/predator-prey.toml
hybrid=("$problem" --method hybrid --set N=25 --set hybrid.samples=96)
launch solve "${hybrid[@]}" -o straight.h5 --quiet >/dev/null

for starter in "srun --mpi=pmix" mpirun; do
  echo "A stop on the warning signal, a requeue and a finish, with $starter"
  use_site "launcher=($starter)"
  result="with ${starter%% *}.h5"
  job=$(submit solve -- "${hybrid[@]}" -o "$result")
  await grep -qs "pilots: done" "slurm-$job.out"
  # The very signal that --signal=B:USR1 sends, without the wait for the time limit.
  scancel --batch --signal USR1 "$job"
  await has_ended "$job"
  shows "$job" JobState=COMPLETED
  shows "$job" Restarts=1
  grep -q "resuming from the checkpoint" "slurm-$job.out" || fail "the job started afresh"
  [[ $(cost_in "$result") == "$(cost_in straight.h5)" ]] || fail "the resumed policy differs"
done

echo "Requeues are capped, and a run is told its job's time limit"
use_site most_requeues=0
job=$(submit solve --time 1-01:00 -- "${hybrid[@]}" -o capped.h5 --time-limit 0)
await has_ended "$job"
grep -q "for at most 899[0-4][0-9] seconds" "slurm-$job.out" || fail "the limit is not 25 hours less the margin"
shows "$job" ExitCode=75:0
shows "$job" Restarts=0

echo "A job array over N, and both scaling studies"
use_site
small=("$root/examples/birth-death-a2.toml" --method hybrid)
jobs=("$(submit sizes -- 40,100 sizes "${small[@]}")"
  "$(submit strong-scaling -- "${small[@]}" -o strong)"
  "$(submit weak-scaling -- "${small[@]}" -o weak)")
for job in "${jobs[@]}"; do
  await has_ended "$job"
  shows "$job" JobState=COMPLETED
done
[[ $(cost_in sizes/N40.h5) != "$(cost_in sizes/N100.h5)" ]] || fail "the array's sizes are the same"
for study in strong weak; do
  [[ $(cut -d, -f1 "$study/scaling.csv" | xargs) == "ranks 1 2" ]] || fail "the $study study is not whole"
done
echo "The last task of an array reads its own time limit, and requeues itself alone"
job=$(submit sizes --time 5:00:00 -- 25,26 "$scratch/array" "${hybrid[@]}")
await grep -qs "pilots: done" "slurm-${job}_1.out"
shows "${job}_1" "JobId=$job "
scontrol update "JobId=${job}_1" TimeLimit=1:00:00
# The sibling is held still, so that it is running when the last task starts again.
sibling="^[^ ]*/jumpctl solve .* -o $scratch/array/N25.h5"
pkill -STOP --full "$sibling" || fail "the sibling is not running"
scancel --batch --signal USR1 "${job}_1"
await grep -qs "^Start 2" "slurm-${job}_1.out"
pkill -CONT --full "$sibling" || fail "the sibling was ended"
await has_ended "$job"
grep -q "^Start 2, for at most 35[0-4][0-9] seconds" "slurm-${job}_1.out" || fail "the limit is a sibling's"
shows "${job}_0" Restarts=0
shows "${job}_1" JobState=COMPLETED

echo "The user's --ntasks-per-node decides the ranks, and there are two by default"
for case in --ntasks-per-node=3:3 --time=10:2; do
  job=$(submit solve "${case%:*}" -- "${small[@]}" -o tasks.h5 --force)
  await has_ended "$job"
  grep -q "on ${case#*:} ranks" "slurm-$job.out" || fail "${case%:*} did not give ${case#*:} ranks"
done

echo "--cpus-per-task decides the threads"
for cpus in 1 2; do
  job=$(submit solve -n 1 -c "$cpus" -- "${small[@]}" -o tasks.h5 --force --json)
  await has_ended "$job"
  grep -q "\"threads\": *$cpus," "slurm-$job.out" || fail "-c $cpus did not give $cpus threads"
done

# shellcheck source=tests/slurm/launching.sh
source "$root/tests/slurm/launching.sh"
echo "The job scripts and the launchers work."
