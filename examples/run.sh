#!/usr/bin/env bash
# Installs what is missing (on Debian or Ubuntu), builds one example for this machine and runs it in build-examples/,
# where it leaves any files it writes. Only the example's own output goes to standard output.
# Usage: examples/run.sh [NAME]    the default is survival_study
source "$(dirname "$0")/../tests/packaging/tools.sh"

name=$(basename "${1:-survival_study}" .cpp)
if [ ! -f "$root/examples/$name.cpp" ]; then
  die "There is no example \"$name\". Choose from: $(basename -s .cpp "$root"/examples/*.cpp | xargs)"
fi
folder=$root/build-examples
{
  require_library_dependencies
  configure "$folder" -DBARTBVM_BUILD_TESTS=OFF -DBARTBVM_BUILD_EXAMPLES=ON --log-level=WARNING
  build "$folder" --target "$name"
  echo "Running $name in $folder"
} >&2
cd "$folder"
exec "examples/$name"
