#!/usr/bin/env bash
# Fuzzes the two parsers in turn, with libFuzzer under ASan and UBSan. The corpus and any finding stay in build-fuzz/.
# Usage: tests/fuzz/run.sh [SECONDS [csv | saved]]    the default is 600 seconds for each
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies clang-22 libclang-rt-22-dev

seconds=${1:-600}
work=$root/build-fuzz
for parser in ${2:-csv saved}; do
  case $parser in
    csv) seeds=$root/tests/fuzz/csv_seeds longest=2048 ;;
    saved) seeds=$root/tests/files/data longest=32768 ;;
    *) die "There is no parser \"$parser\". Choose csv or saved." ;;
  esac
  mkdir -p "$work/$parser-corpus"
  clang++-22 -std=c++20 -O1 -gline-tables-only -pthread -D_GLIBCXX_ASSERTIONS \
    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
    -I"$root/include" -I"$root/tests" -isystem /usr/include/eigen3 \
    "$root/tests/fuzz/${parser}_fuzzer.cpp" -o "$work/$parser"
  echo "Fuzzing the $parser parser for $seconds s; the log is $work/$parser.log"
  nice "$work/$parser" -max_total_time="$seconds" -max_len="$longest" -timeout=20 -malloc_limit_mb=256 \
    -dict="$root/tests/fuzz/words.dict" -artifact_prefix="$work/$parser-" "$work/$parser-corpus" "$seeds" \
    2>"$work/$parser.log" || die "$(tail -n 60 "$work/$parser.log")"
  grep -E 'DONE|^Done' "$work/$parser.log"
done
