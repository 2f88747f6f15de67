#!/usr/bin/env bash
# Flags that assume away NaN and infinity are refused, and the flag that the refusal asks for gives right results.
source "$(dirname "$0")/tools.sh"
require_library_dependencies clang-14 clang-22 libmpich-dev
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
flags=(-std=c++20 -pthread -I"$root/include" -I"$root/tests" -isystem "$eigen"
  -isystem "/usr/include/$(uname -m)-linux-gnu/mpich")

# refused ADVICE COMPILER ARGUMENT...
refused() {
  local message
  if message=$("${@:2}" "${flags[@]}" -w -o output 2>&1); then die "${*:2}: compiled"; fi
  [[ $message == *"bartbvm needs NaN and infinity: $1"* ]] || die "${*:2}: the compiler did not say why: $message"
}
advice="add -fno-finite-math-only"

# Every way into the library reaches the check, for which preprocessing is enough.
for form in -UBARTBVM_COMPILED -DBARTBVM_COMPILED; do
  for file in bartbvm.hpp mpi.hpp bartbvm.cpp; do
    refused "$advice" g++ -ffast-math "$form" -E "$root/include/bartbvm/$file"
  done
done

# The check alone, so that many flags can be tried.
printf '#include <bartbvm/impl/finite_maths.hpp>\nint main() {}\n' >check.cpp
for compiler in g++ clang++-14 clang++-22; do
  unsafe=(-ffast-math -Ofast -ffinite-math-only)
  [ $compiler = g++ ] || unsafe+=(-fno-honor-nans -fno-honor-infinities "-ffast-math -fhonor-nans")
  [ $compiler != clang++-14 ] || unsafe+=(-ffp-model=fast)
  [ $compiler != clang++-22 ] || unsafe+=(-ffp-model=aggressive)
  for flag in "${unsafe[@]}"; do
    refused "$advice" $compiler -O2 $flag check.cpp
    $compiler "${flags[@]}" -w -O2 $flag -fno-finite-math-only check.cpp -o output
  done
  for safe in -O0 -Og -Os -O3 "-O2 -funsafe-math-optimizations" "-O2 -fno-math-errno -fno-trapping-math"; do
    $compiler "${flags[@]}" -Wall -Wextra -Wpedantic -Werror $safe check.cpp -o output
  done
done
refused "use /fp:precise" g++ -D_M_FP_FAST check.cpp # the macro by which MSVC shows /fp:fast
echo "Finite-only maths is refused"

# figures NAME COMPILER FLAG...
figures() {
  "${@:2}" "${flags[@]}" "$root/tests/packaging/fast_maths.cpp" -o "$1"
  timeout 300 "./$1" >"$1.txt"
}

# agrees COMPILER FLAG...
agrees() {
  figures fast "$@"
  paste ordinary.txt fast.txt | awk '
    $1 != $4 || $2 $5 ~ /nan|inf/ || $2 - $5 > $3 || $5 - $2 > $3 { print $1 " is " $5 ", and should be " $2; bad = 1 }
    END { exit bad || NR == 0 }' || die "$*: the results are wrong"
  echo "$* agrees with an ordinary build"
}

figures ordinary g++ -O1
agrees g++ -Ofast -fno-finite-math-only -march=native
agrees clang++-22 -O2 -ffast-math -fno-finite-math-only
