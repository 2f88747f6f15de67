# Sourced by each stage. Leaves it in the project's root, with an empty folder $work of its own.
source "$(dirname "${BASH_SOURCE[0]}")/../tests/packaging/tools.sh"
cd "$root"
shopt -s nullglob
work=$root/build-ci/$(basename "$0")
rm -rf "$work"
mkdir -p "$work"
trap 'find "$work" \( -name "*.gch" -o -name "*.pch" \) -delete' EXIT # each takes hundreds of megabytes

# For the stages that call a compiler themselves. Those that meet mpi.hpp require libmpich-dev.
flags=(-std=c++20 -pthread -Iinclude -isystem "$eigen" -isystem "/usr/include/$(uname -m)-linux-gnu/mpich")
warnings=(-Wall -Wextra -Wconversion -Werror)

# for_each_line COMMAND...: runs it in parallel on every line of input, put in place of {}. Fails if any run does.
for_each_line() { xargs -r -d '\n' -P "$jobs" -I {} "$@"; }

# Writes the C++ listings to $work: README.md's first is README-1.cpp. The #line makes a message point into the page.
extract_listings() {
  awk -v work="$work" '
    FNR == 1 { count = 0; page = FILENAME; sub(/.*\//, "", page); sub(/\.md$/, "", page) }
    out && /^ *```/ { close(out); out = ""; next }
    out { print > out }
    /^ *```(cpp|c\+\+)/ { out = work "/" page "-" ++count ".cpp"; print "#line " FNR + 1 " \"" FILENAME "\"" > out }
  ' README.md docs/*.md
  [ -f "$work/README-1.cpp" ] || die "README.md has no C++ listing"
}

# from_conda_forge FOLDER PACKAGE...
from_conda_forge() {
  has micromamba || die "This stage takes its libraries from conda-forge: please install micromamba and put it on PATH."
  micromamba create -q -y -p "$1" -c conda-forge "${@:2}"
}
