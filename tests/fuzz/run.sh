#!/usr/bin/env bash
# Fuzzes the two parsers in turn, with libFuzzer under ASan and UBSan. The corpus and any finding stay in build-fuzz/.
# Usage: tests/fuzz/run.sh [SECONDS [csv | saved]]    the default is 600 seconds for each
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies clang-22 libclang-rt-22-dev

seconds=${1:-600}
work=$root/build-fuzz
# For speed, allocations keep no stack and comparisons are not traced; the dictionary has the words instead.
# To see where a finding's memory came from, run build-fuzz/PARSER on its file.
export ASAN_OPTIONS=malloc_context_size=0:quarantine_size_mb=8:allocator_release_to_os_interval_ms=-1
compile=(clang++-22 -std=c++20 -O1 -gline-tables-only -pthread -D_GLIBCXX_ASSERTIONS -DBARTBVM_COMPILED
  -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all -fno-sanitize-coverage=trace-cmp,stack-depth
  -I"$root/include" -I"$root/tests" -isystem "$eigen")
[[ ${2:-csv} =~ ^(csv|saved)$ ]] || die "There is no parser \"$2\". Choose csv or saved."
mkdir -p "$work"
"${compile[@]}" -c "$root/include/bartbvm/bartbvm.cpp" -o "$work/bartbvm.o"
for parser in ${2:-csv saved}; do
  seeds=$root/tests/fuzz/${parser}_seeds
  mkdir -p "$work/$parser-corpus"
  "${compile[@]}" "$root/tests/fuzz/${parser}_fuzzer.cpp" "$work/bartbvm.o" -o "$work/$parser"
  echo "Fuzzing the $parser parser for $seconds s; the log is $work/$parser.log"
  "$work/$parser" -max_total_time="$seconds" -max_len=6144 -len_control=0 -entropic_scale_per_exec_time=1 \
    -timeout=20 -malloc_limit_mb=256 \
    -dict="$root/tests/fuzz/words.dict" -artifact_prefix="$work/$parser-" "$work/$parser-corpus" "$seeds" \
    2>"$work/$parser.log" || die "$(tail -n 60 "$work/$parser.log")"
  grep -E 'DONE|^Done' "$work/$parser.log"
done
