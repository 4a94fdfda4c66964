# shellcheck shell=bash
# jumpctl under srun and under a foreign launcher. tests/slurm/run.sh sources this, with its cluster up.

jumpctl=${root:?}/build/jumpctl
birth_death=$root/examples/birth-death-a1.toml

# on_tasks N SCRIPT: runs the script on N tasks, with all their output in tasks.out.
on_tasks() {
  printf '#!/usr/bin/env bash\njumpctl=%q problem=%q\n%s\n' "$jumpctl" "$birth_death" "$2" >task.sh
  chmod +x task.sh
  timeout 60 srun --partition trial -n "$1" --mpi=pmix ./task.sh </dev/null >tasks.out 2>&1
}
# says COUNT PATTERN: that many lines of tasks.out match.
says() { [[ $(grep -c -- "$2" tasks.out) == "$1" ]] || fail "'$2' should be printed $1 times"; }
# is_refused COMMAND...
is_refused() {
  local status=0
  "$@" || status=$?
  ((status == 2)) || fail "the status is $status, and should be 2"
}

# The scripts below are expanded by the tasks.
# shellcheck disable=SC2016
{
  echo "Tasks with jobs of their own are refused, and run with --serial"
  own_job='"$jumpctl" solve "$problem" -q --set "N=$((40 + SLURM_PROCID))" -o "own-$SLURM_PROCID.h5"'
  is_refused on_tasks 3 "$own_job"
  says 1 'jumpctl: .*--serial'
  [[ -z $(compgen -G 'own-*') ]] || fail "a refused run left a file"
  on_tasks 3 "$own_job --serial"
  for size in 40 41 42; do says 1 "N=$size$"; done

  echo "act and init work on every task of a script, and once where srun starts them itself"
  on_tasks 3 '"$jumpctl" act own-0.h5 --stage 0 --state "X=$((20 + SLURM_PROCID))"; "$jumpctl" init -o "new-$SLURM_PROCID.toml"'
  says 3 '^control'
  [[ -s new-2.toml ]] || fail "init wrote nothing on task 2"
  srun --partition trial -n 3 --mpi=pmix "$jumpctl" act own-0.h5 --stage 0 --state X=20 </dev/null >tasks.out
  says 1 '^control'

  echo "A second call in a step works on one task, and names the remedy on several"
  twice='for _ in 1 2; do "$jumpctl" simulate "$problem" --points 2 --trajectories 10 -q; done'
  on_tasks 1 "$twice"
  says 2 '^time,'
  is_refused on_tasks 2 "$twice"
  says 1 '^time,'
  says 2 'jumpctl: .*MPI once already.*--serial'

  echo "A task that the others never join gives up"
  JUMPCTL_START_TIMEOUT=2 is_refused on_tasks 2 '((SLURM_PROCID > 0)) || "$jumpctl" simulate "$problem"'
  says 1 'jumpctl: .*has waited 2 s.*--serial'
}

echo "The memory check heeds --mem: two ranks share 1000 MiB"
job=$(submit solve --mem=1000M --output tasks.out -- "$birth_death" --method exact --set "exact.box.X=[0,1e5]")
await has_ended "$job"
says 1 'there are 0.524 GB'

echo "MPICH's launcher is refused, unless each task is to run alone"
foreign() { timeout 60 mpiexec.mpich -launcher fork -n 2 "$jumpctl" simulate "$birth_death" --points 2 -q "$@" </dev/null >tasks.out 2>&1; }
is_refused foreign
says 0 '^time,'
says 1 'jumpctl: .*started 2 tasks, but MPI sees 1'
foreign --serial
says 2 '^time,'
