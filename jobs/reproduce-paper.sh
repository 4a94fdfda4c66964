#!/usr/bin/env bash
# Computes every table, and draws every figure, in section 5 of Zhang, Hartmann and von Kleist.
# Usage: reproduce-paper.sh [quick|full] [FOLDER]. It resumes where it stopped. RANKS sets the ranks.
set -euo pipefail
# shellcheck source=jobs/setup.sh
source "$(dirname "$0")/setup.sh"

mode=${1:-quick}
out=${2:-$root/results/paper-$mode}
case $mode in
  quick) trajectories=5000 birth_death_sizes=40,100,500 ;;
  full) trajectories=50000 birth_death_sizes=40,100,500,4000 ;;
  *) fail "usage: reproduce-paper.sh [quick|full] [FOLDER]" ;;
esac

install_packages build analysis
build release
mkdir -p "$out/predator-prey-hybrid"
predator_prey=$root/examples/predator-prey.toml
predator_sizes=50,100,200,500,1000,2000,4000

sweep() {
  local folder=$1 problem=$2 sizes=$3 methods=$4
  shift 4
  echo "== $folder"
  launch sweep "$problem" -o "$out/$folder" --sizes "$sizes" --methods "$methods" --trajectories "$trajectories" --quiet "$@"
}

# hybrid N GOOD_POLICIES PILOT_TRAJECTORIES SAMPLES: one column of the paper's hybrid tables. The
# paper gives the number of good policies, so the tolerance is widened to admit them.
hybrid() {
  local size=$1 policies=$2 pilots=$3 samples=$4 near
  if [[ $mode == quick ]]; then pilots=$((pilots / 10)) samples=$((samples / 4)); fi
  for near in 0 0.02; do
    launch solve "$predator_prey" -o "$out/predator-prey-hybrid/N$size-near$near.h5" --method hybrid \
      --set "N=$size" --set "hybrid.near=$near" --set "hybrid.good_policies=$policies" \
      --set hybrid.cost_tolerance=1 --set "hybrid.pilot_trajectories=$pilots" \
      --set "hybrid.samples=$samples" --set "open_loop.trajectories=$trajectories" \
      --trajectories "$trajectories" --quiet
  done
}

for simulator in ssa tau; do
  for controls in a1 a2; do
    sweep "birth-death-$controls-$simulator" "$root/examples/birth-death-$controls.toml" "$birth_death_sizes" \
      open-loop,feedback,hybrid,exact --simulator "$simulator" --set feedback.samples=$((trajectories / 100))
  done
  # Exact steps at large N are slow, so there only the ODE's sequence is simulated, and not ranked.
  sweep "predator-prey-$simulator" "$predator_prey" "$predator_sizes" ode --simulator "$simulator"
done
sweep predator-prey "$predator_prey" "$predator_sizes" open-loop --set "open_loop.trajectories=$trajectories"

hybrid 50 5 5000 64
hybrid 100 5 10000 32
hybrid 200 3 10000 16
hybrid 500 3 10000 8
hybrid 1000 3 20000 8
hybrid 2000 3 20000 8
hybrid 4000 3 30000 8

/usr/bin/python3 -B "$root/jobs/paper_tables.py" "$root/build/jumpctl" "$out"
PYTHONPATH=$root/python /usr/bin/python3 -B "$root/jobs/paper_figures.py" "$out"
echo "The tables (CSV) and the figures (PNG and PDF) are in $out"
