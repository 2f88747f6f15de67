#!/usr/bin/env bash
# Files that disagree on the layout of the library's objects must fail to link, with a name that says why, and all other
# files must link. The files here include only the header that sees to it, so that many toolchains can be tried.
source "$(dirname "$0")/tools.sh"
require_library_dependencies clang-22 lld-22 llvm-22-linker-tools binutils g++-mingw-w64-x86-64-posix
[ "$(uname -m)" = x86_64 ] || die "This check needs an x86-64 machine."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
printf '#include <bartbvm/impl/same_flags.hpp>\nint other();\nint main() { return other(); }\n' >main.cpp
printf '#include <bartbvm/impl/same_flags.hpp>\n[[gnu::visibility("default")]] int other() { return 0; }\n' >other.cpp

# object NAME SOURCE FLAG...
object() {
  "$compiler" -std=c++20 -I"$root/include" -isystem "$eigen" -Wall -Wextra -Wpedantic -Werror -ffunction-sections \
    -fdata-sections -fPIC "${@:3}" -c "$2.cpp" -o "$1.o"
}

links() { "$compiler" "$@" -o program || die "$compiler $*: equal layouts did not link"; }

# toolchain COMPILER LTO_FLAG LINKER...
toolchain() {
  compiler=$1
  local lto=$2 linker
  object main main -O2 &
  object same other -O0 -g -DNDEBUG -msse4.2 -fvisibility=hidden
  wait $!
  object main_lto main -O2 "$lto" &
  object same_lto other -O1 "$lto"
  wait $!
  object wide_lto other -O2 "$lto" -march=haswell &
  object wide other -O2 -march=haswell -fvisibility=hidden
  wait $!
  rm -f ./*.a
  ar rc libsame.a same.o
  ar rc libwide.a wide.o
  for linker in "${@:3}"; do
    local link=(-fuse-ld="$linker" "$lto")
    for files in "main.o same.o" "main.o libsame.a" "main_lto.o same_lto.o" "main_lto.o same.o" "same.o main_lto.o"; do
      links "${link[@]}" $files
      links "${link[@]}" $files -Wl,--gc-sections
    done
    for files in "main.o wide.o" "main.o libwide.a" "main_lto.o wide_lto.o" "main_lto.o wide.o"; do
      refused_as_mixed "$compiler" "${link[@]}" $files -Wl,--gc-sections -o program
    done
    if [[ $compiler != *mingw* ]]; then
      "$compiler" -fuse-ld="$linker" -shared same.o -o libsame.so
      "$compiler" -fuse-ld="$linker" -shared wide.o -o libwide.so
      links "${link[@]}" main.o ./libsame.so
      ./program
      # lld does not look at the types of a shared library's names.
      [[ $linker == lld ]] || refused_as_mixed "$compiler" "${link[@]}" main.o ./libwide.so -o program
    fi
    echo "$compiler with $linker tells layouts apart"
  done
}

toolchain x86_64-w64-mingw32-g++-posix -flto bfd
toolchain clang++-22 -flto=thin lld bfd
toolchain clang++-22 -flto lld
toolchain g++ -flto bfd gold

# Differences that -march does not make, and one between two wide layouts.
for flag in -DEIGEN_DONT_VECTORIZE -DEIGEN_MAX_ALIGN_BYTES=64 -DEIGEN_DEFAULT_TO_ROW_MAJOR -D_GLIBCXX_DEBUG; do
  object odd other "$flag"
  refused_as_mixed g++ main.o odd.o -o program
done
object widest main -march=skylake-avx512
refused_as_mixed g++ widest.o wide.o -o program
refused_as_mixed g++ widest.o ./libwide.so -o program
