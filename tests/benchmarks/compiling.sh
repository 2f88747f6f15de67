#!/usr/bin/env bash
# Prints the CPU seconds that compiling and linking tests/compatibility/first.cpp takes at -O2, as lines for run.sh.
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies >&2
release=ffbe89a # version 0.1.0
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$root/tests/compatibility/first.cpp" "$work"

# least_cpu LABEL REPEATS COMMAND...: the least time, since other work on the machine only ever adds to it.
least_cpu() {
  local TIMEFORMAT='%U %S' file=$work/${1// /_}
  : >"$file.times"
  for _ in $(seq "$2"); do
    { time "${@:3}" >"$file.log" 2>&1; } 2>>"$file.times" || die "$(cat "$file.log")"
  done
  awk -v label="$1" 'NR == 1 || $1 + $2 < least { least = $1 + $2 } END { print label, least }' "$file.times"
}

# The two header-only builds share one core at the same time, so that a busy host slows both alike.
one_core=()
if has taskset; then one_core=(taskset -c "$(awk '/Cpus_allowed_list/ { print $2 + 0 }' /proc/self/status)"); fi
header_only() {
  ${one_core[@]+"${one_core[@]}"} "${CXX:-c++}" -std=c++20 -O2 -pthread -I"$1/include" -isystem "$eigen" \
    "$work/first.cpp" -o "$work/$2"
}

edit_and_rebuild() {
  sleep 1 # some versions of make see only whole seconds
  echo '// An edit.' >>"$work/first.cpp"
  build "$work/build"
}

# Without the history, as in a shallow clone, the table falls back on a recorded baseline.
if git -C "$root" archive -o "$work/release.tar" $release include 2>/dev/null; then
  tar -xf "$work/release.tar" -C "$work"
  least_cpu "peer released_build" 1 header_only "$work" released &
fi
(least_cpu "host header_only" 1 header_only "$root" current) # a subshell, whose time leaves out the other build's
wait

unset CMAKE_BUILD_TYPE
cmake -S "$root/tests/packaging/consumer" -B "$work/build" -DROUTE=add_subdirectory -DFROM="$root" -DFORM=compiled \
  -DSOURCE="$work/first.cpp" -DCMAKE_CXX_FLAGS=-O2 >/dev/null
build "$work/build" >/dev/null
least_cpu "host rebuild" 3 edit_and_rebuild
