#!/usr/bin/env bash
# Builds and runs outside projects against both targets, taken in each of the three ways.
source "$(dirname "$0")/tools.sh"
require_library_dependencies git
here=$root/tests/packaging
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset CXXFLAGS CMAKE_BUILD_TYPE

# install_from SOURCE PREFIX: installed without Catch2 and then moved, so it may need neither that nor its first place.
install_from() {
  cmake -S "$1" -B "$2-build" -DCMAKE_DISABLE_FIND_PACKAGE_Catch2=ON -DBARTBVM_BUILD_EXAMPLES=OFF >/dev/null
  cmake --install "$2-build" --prefix "$2-first" >/dev/null
  mv "$2-first" "$2"
}

# consume PROJECT ROUTE FROM [CMAKE_OPTION...]: configures it in a new $folder.
consume() {
  folder=$(mktemp -d "$work/consumer.XXXXXX")
  commands=$folder/compile_commands.json
  cmake -S "$here/$1" -B "$folder" -DROUTE="$2" -DFROM="$3" -DCMAKE_EXPORT_COMPILE_COMMANDS=ON "${@:4}" \
    --no-warn-unused-cli >/dev/null
}

# builds COUNT: the library is compiled that many times.
builds() {
  local count
  count=$(grep -c '"file": .*/bartbvm\.cpp"' "$commands" || true)
  [ "$count" -eq "$1" ] || die "The library is built $count times, not $1"
}

build_and_test() {
  build "$folder" >/dev/null
  run_tests "$folder" >"$folder/log" || die "$(cat "$folder/log")"
}

# A repository with the project's CMake files as they stand, around a stand-in for its code.
copy=$work/repository
mkdir -p "$copy"/include/bartbvm/{core,impl}
cp "$root"/{CMakeLists.txt,LICENSE} "$copy"
cp "$root/include/bartbvm/core/version.hpp" "$copy/include/bartbvm/core"
cp "$root/include/bartbvm/impl/compiled.cmake" "$copy/include/bartbvm/impl"
cp "$here"/stand_in/* "$copy/include/bartbvm"
echo '#include <bartbvm/bartbvm.hpp>' >"$copy/include/bartbvm/impl/precompiled.hpp"
git -C "$copy" init -q -b main
git -C "$copy" add .
git -C "$copy" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false commit -q -m Snapshot
install_from "$copy" "$work/stand_in"

for way in "find_package $work/stand_in" "add_subdirectory $copy" "FetchContent file://$copy"; do
  read -r route from <<<"$way"
  consume consumer "$route" "$from"
  [ "$(grep -c '"command"' "$commands")" -eq 1 ] || die "$route: the consumer would build more than its own file"
  [[ $(ctest --test-dir "$folder" -N) == *"Total Tests: 0"* ]] || die "$route: the consumer was given tests"
  if grep -E ' -(W|O|f|m|g|U|DNDEBUG|DEIGEN|DBARTBVM)' "$commands"; then die "$route: a flag was forced on the consumer"; fi

  consume consumer "$route" "$from" -DMOCK_BOOST=ON -DCMAKE_DISABLE_FIND_PACKAGE_Boost=ON -DFORM=compiled
  for name in core math random; do
    if grep '"command"' "$commands" | grep -v "MOCK_BOOST_$name"; then die "$route: Boost::$name was not linked"; fi
  done

  consume flags "$route" "$from" -DBARTBVM_INSTALL=ON
  builds 11 # of the 13 consumers, two have the flags of another
  build_and_test
  echo "$route works"
done

consume flags find_package "$work/stand_in" -DONLY_INNER=ON -DCMAKE_BUILD_TYPE=Release
build_and_test
echo "find_package works in a subdirectory alone"

for version in 0.2.0 1.0.0 2.3.4; do
  sed -i.old "s/version = \".*\"/version = \"$version\"/" "$copy/include/bartbvm/core/version.hpp"
  install_from "$copy" "$work/$version"
  consume consumer find_package "$work/$version"
done
echo "find_package(bartbvm 0.1) accepts later versions"

install_from "$root" "$work/real"
for form in bartbvm compiled; do
  consume consumer find_package "$work/real" -DFORM=$form
  build "$folder" >/dev/null
  "$folder/consumer"
  echo "The installed bartbvm::$form works"
done
