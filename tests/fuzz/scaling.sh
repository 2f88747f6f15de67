#!/usr/bin/env bash
# Prints the time and memory for reading CSV, from ten thousand rows to a million.
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies

work=$root/build-fuzz
mkdir -p "$work"
"${CXX:-c++}" -std=c++20 -O2 -pthread -I"$root/include" -isystem "$eigen" "$root/tests/fuzz/scaling.cpp" \
  -o "$work/scaling"
"$work/scaling" "$work"
