#!/usr/bin/env bash
# Installs what is missing (on Debian or Ubuntu), then builds and runs the tests in build-tests/.
# Usage: tests/run.sh [validation] [CMAKE_OPTION...]    `validation` runs the full-size checks instead
source "$(dirname "$0")/packaging/tools.sh"
require_library_dependencies catch2
if has apt-get; then require ninja-build; fi # make would leave a core idle until the library is built

target=all
if [ "${1:-}" = validation ]; then
  target=validation
  shift
fi
folder=$root/build-tests
configure "$folder" -DBARTBVM_BUILD_TESTS=ON -DBARTBVM_BUILD_EXAMPLES=OFF "$@"
build "$folder" --target "$target"
if [ "$target" = all ]; then run_tests "$folder"; fi
