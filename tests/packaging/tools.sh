# Shared by the project's scripts, which source it: installing what is missing, and building with CMake.
set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)

# One job a core, but no more than the memory allows at 2 GB each.
jobs=$(getconf _NPROCESSORS_ONLN)
if [ -r /proc/meminfo ]; then
  jobs=$(awk -v cores="$(nproc)" '/^MemTotal/ { n = int($2 / 2e6); print (n < 1 ? 1 : n < cores ? n : cores) }' /proc/meminfo)
fi
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$jobs}

eigen=${EIGEN_INCLUDE:-/usr/include/eigen3}

die() {
  echo "$*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

# Takes Debian's name for a package. Without dpkg, CMake is left to look for the libraries.
installed() {
  case $1 in
    g++) has "${CXX:-c++}" ;;
    make) has make || has ninja ;;
    ninja-build) has ninja ;;
    cmake | git | clang-format-* | clang-tidy-*) has "$1" ;;
    *) ! has dpkg-query || [ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null)" = installed ] ;;
  esac
}

require() {
  local package missing=() sudo=()
  for package; do installed "$package" || missing+=("$package"); done
  [ ${#missing[@]} -gt 0 ] || return 0
  has apt-get || die "Please install these, as Debian names them: ${missing[*]}"
  if [ "$(id -u)" -ne 0 ]; then
    has sudo || die "Please run as root: apt-get install ${missing[*]}"
    sudo=(sudo)
  fi
  echo "Installing ${missing[*]}"
  "${sudo[@]}" apt-get update -q || echo "apt-get update failed; trying the package lists at hand" >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -q -y --no-install-recommends "${missing[@]}"
}

require_library_dependencies() { require g++ cmake make libeigen3-dev libboost-dev "$@"; }

# configure BUILD_FOLDER [CMAKE_OPTION...]
configure() {
  if has ninja; then export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}; fi
  cmake -S "$root" -B "$@" ||
    die "bartbvm needs a C++20 compiler, CMake 3.21, Eigen 3.4 and Boost 1.74, or later, and its tests need Catch2.
Install what CMake reports missing above, or name its prefix in CMAKE_PREFIX_PATH."
}

# build BUILD_FOLDER [--target NAME]
build() { cmake --build "$@" --parallel "$jobs"; }

# run_tests BUILD_FOLDER [CTEST_OPTION...]
run_tests() { ctest --test-dir "$@" --parallel "$jobs" --output-on-failure --no-tests=error; }

# refused_as_mixed LINK_COMMAND...: passes if the link fails with the name that asks for the same flags everywhere.
refused_as_mixed() {
  local message
  if message=$("$@" 2>&1); then die "$*: files with different layouts linked"; fi
  [[ $message == *bartbvm_needs_the_same_march* ]] || die "$*: the linker did not say why: $message"
}
