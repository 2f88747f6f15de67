#!/usr/bin/env bash
# Runs the full-size checks and rewrites the tables of docs/validation.md, from its heading "Results" on.
# Usage: tests/validation/page.sh
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies catch2
folder=$root/build-tests
page=$root/docs/validation.md
configure "$folder" -DBARTBVM_BUILD_TESTS=ON -DBARTBVM_BUILD_EXAMPLES=OFF
build "$folder" --target validation_checks

# section TOPIC TITLE
section() {
  echo "Running $1" >&2
  "$folder/tests/validation_checks" --filenames-as-tags "[#$1_validation]" --warn NoAssertions >"$folder/rows.txt" ||
    die "$(grep -v '^ROW ' "$folder/rows.txt")"
  grep -q '^ROW ' "$folder/rows.txt" || die "$1_validation.cpp gave no rows"
  printf '\n### %s\n\n| Check | Source | Reference | Ours | Tolerance |\n|---|---|---|---|---|\n' "$2"
  sed -n 's/^ROW //p' "$folder/rows.txt"
}

{
  sed '/^## Results$/q' "$page"
  section paper "The paper's studies"
  section battery "Random trials"
  section shapes "Shapes, bends and clocks"
  section hard_cases "Informative priors and imperfect models"
  section solvers "Rules and solvers"
  section engines "Exact and Simulator"
  section time "Trials in time"
  section arms "Several arms and endpoints"
  section models_information "Ready-made models: λ"
  section models "Ready-made models: designs"
  section published "Published designs"
  section analysis "Laplace and MCMC"
  section bart "Soft BART"
} >"$folder/validation.md"
cp "$folder/validation.md" "$page"
