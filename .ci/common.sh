# Sourced by each stage. Leaves it in the project's root, with an empty folder $work of its own.
source "$(dirname "${BASH_SOURCE[0]}")/../tests/packaging/tools.sh"
cd "$root"
shopt -s nullglob
work=$root/build-ci/$(basename "$0")
rm -rf "$work"
mkdir -p "$work"

# For the stages that call a compiler themselves. Those that meet mpi.hpp require libmpich-dev.
flags=(-std=c++20 -pthread -Iinclude -isystem /usr/include/eigen3 -isystem "/usr/include/$(uname -m)-linux-gnu/mpich")
warnings=(-Wall -Wextra -Wconversion -Werror)

# for_each_line COMMAND...: runs it in parallel on every line of input, put in place of {}. Fails if any run does.
for_each_line() { xargs -r -d '\n' -P "$jobs" -I {} "$@"; }
