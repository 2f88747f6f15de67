#!/usr/bin/env bash
# Prints the tables of docs/performance.md, in about ten minutes. Run it on an otherwise idle machine.
# Peers are timed in the same run where Rscript has them. Those that cannot be installed have recorded baselines.
# Usage: tests/benchmarks/run.sh [--install-peers] [--compiled]    --compiled times the compiled form of the library
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies
here=$root/tests/benchmarks
work=$root/build-benchmarks
mkdir -p "$work"

form=()
for option; do
  case $option in
    --compiled) form=(-DBARTBVM_COMPILED "$root/include/bartbvm/bartbvm.cpp") ;;
    --install-peers)
      require jags r-cran-rjags r-cran-mvtnorm
      has micromamba || die "gsDesign, rpact and clinfun come from conda-forge: please install micromamba and put it on PATH."
      [ -d "$work/peers" ] || micromamba create -q -y -p "$work/peers" -c conda-forge r-gsdesign r-rpact
      # It is built for an older R than rpact is.
      [ -d "$work/clinfun" ] || micromamba create -q -y -p "$work/clinfun" -c conda-forge r-clinfun=1.1.5
      ;;
    *) die "Usage: $0 [--install-peers] [--compiled]" ;;
  esac
done

compile() {
  "${CXX:-c++}" -std=c++20 -O2 -pthread -DNDEBUG -I"$root/include" -I"$root/tests" -isystem "$eigen" \
    -DBARTBVM_TEST_DIR="\"$root/tests\"" "$here/measure.cpp" ${form[@]+"${form[@]}"} "$@"
}
compile -march=native -o "$work/host" &
compile -o "$work/portable"
wait $!

"$work/host" answers >"$work/answers.txt"

# Every measurement is a line "source name value", which table.awk lays out.
{
  sed '/^#/d; s/^/baseline /' "$here/baselines.txt"
  for rscript in "$work/clinfun/bin/Rscript" Rscript "$work/peers/bin/Rscript"; do
    if has "$rscript"; then "$rscript" "$here/peers.R" "$work/answers.txt" | sed 's/^/peer /'; fi
  done
  "$work/host" speed | sed 's/^/host /'
  "$work/portable" speed | sed 's/^/portable /'
  "$work/host" growth | sed 's/^/host /'
  for job in study replicates_1 replicates_10 trials_1 trials_10 rows; do "$work/host" "$job" | sed 's/^/host /'; done
  bash "$here/compiling.sh"
} >"$work/measurements.txt"
awk -f "$here/table.awk" "$work/measurements.txt"
