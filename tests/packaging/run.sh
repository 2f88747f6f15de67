#!/usr/bin/env bash
# Builds and runs an outside project against bartbvm in each of the three ways.
source "$(dirname "$0")/tools.sh"
require_library_dependencies git
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CXXFLAGS CMAKE_BUILD_TYPE

# Installed without Catch2 and then moved, so the package may depend on neither it nor its first place.
configure "$work/library" -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON >/dev/null
cmake --install "$work/library" --prefix "$work/first" >/dev/null
mv "$work/first" "$work/prefix"

# A repository of the files as they stand, committed or not.
mkdir "$work/repository"
cp -R "$root"/{CMakeLists.txt,LICENSE,include,tests,examples} "$work/repository"
git -C "$work/repository" init -q -b main
git -C "$work/repository" add .
git -C "$work/repository" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -q -m Snapshot

consume() {
  local folder=$work/$1 commands=$work/$1/compile_commands.json
  cmake -S "$root/tests/packaging/consumer" -B "$folder" -DROUTE="$1" -DFROM="$2" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON >/dev/null
  [ "$(grep -c '"command"' "$commands")" -eq 1 ] || die "$1: the consumer would build more than its own file"
  [[ $(ctest --test-dir "$folder" -N) == *"Total Tests: 0"* ]] || die "$1: the consumer was given tests"
  if grep -E ' -(W|O|f|m|g|U|DNDEBUG|DEIGEN|DBARTBVM)' "$commands"; then die "$1: a flag was forced on the consumer"; fi
  build "$folder"
  "$folder/consumer"
  echo "$1 works"
}

consume find_package "$work/prefix"
consume add_subdirectory "$root"
consume FetchContent "file://$work/repository"
