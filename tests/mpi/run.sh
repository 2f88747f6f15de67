#!/usr/bin/env bash
# The MPI executor on 1, 2 and 3 ranks of MPICH, on this machine's loopback interface.
source "$(dirname "$0")/../packaging/tools.sh"
require_library_dependencies mpich libmpich-dev

work=$root/build-mpi
rm -rf "$work"
mkdir -p "$work"
compile=(mpicxx.mpich -std=c++20 -pthread -Wall -Wextra -Wconversion -Werror -DBARTBVM_COMPILED -I"$root/include"
  -I"$root/tests" -isystem "$eigen")
"${compile[@]}" -c "$root/tests/mpi/ranks.cpp" -o "$work/ranks.o" &
# Every rank fits its own emulators, and unoptimised that takes most of a launch's time limit.
"${compile[@]}" -O1 -c "$root/include/bartbvm/bartbvm.cpp" -o "$work/bartbvm.o"
wait $!
"${compile[@]}" "$work"/*.o -o "$work/ranks"
"${compile[@]}" -UBARTBVM_COMPILED "$root/tests/mpi/start.cpp" -o "$work/start"

# The tests set the launcher's variables themselves, so those of a job that runs this script must go.
unset "${!SLURM_@}" "${!PMI_@}" "${!PMIX_@}" "${!OMPI_@}" "${!MV2_@}"
export UCX_TLS=self,sm
launch=(timeout 60 mpiexec.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -iface lo)

for ranks in 1 2 3; do
  for level in "" single; do
    folder=$work/$ranks$level
    mkdir "$folder"
    "${launch[@]}" -n "$ranks" "$work/ranks" "$folder" $level | tee "$folder/log"
    [ "$(grep -c "of $ranks passed" "$folder/log")" -eq "$ranks" ] || die "Not all $ranks ranks passed"
    for file in "$folder"/*.emulator; do cmp "$work/1/rank0.emulator" "$file"; done
  done
done

# says COUNT TEXT COMMAND...: passes if that many processes print the text.
says() {
  local output
  output=$("${@:3}")
  [ "$(grep -cF "$2" <<<"$output")" -eq "$1" ] || die "${*:3}: expected \"$2\" $1 times, and got: $output"
}
start=$work/start
two=("${launch[@]}" -n 2 "$start")

says 2 "ran on threads" "${two[@]}" session main world
says 2 "ran on threads" "${two[@]}" session other world
says 2 "ran on threads" "${two[@]}" funneled main world
says 2 "ran on threads" "${two[@]}" serialized other world
says 2 "ran on the calling thread" "${two[@]}" single main world
says 2 "ran on the calling thread" env GRANT_SINGLE=1 "${two[@]}" session main world
says 2 "ran on" "${launch[@]}" -n 1 "$start" single main world : -n 1 "$start" funneled main world
says 2 "MPI granted MPI_THREAD_FUNNELED" "${two[@]}" funneled other world
says 2 "MPI granted MPI_THREAD_SINGLE" "${two[@]}" single other world
echo "The thread level is respected"

# A process that is started directly is a world of one rank, like one whose launcher MPI does not understand.
for sign in SLURM_STEP_NUM_TASKS=4 OMPI_COMM_WORLD_SIZE=2 PMI_SIZE=3 MV2_COMM_WORLD_SIZE=2 SLURM_PROCID=1 PMIX_RANK=1; do
  says 1 "MpiSession: the launcher started several processes ($sign)" env "$sign" "$start" session main world
done
step=(env SLURM_NTASKS=4 SLURM_STEP_NUM_TASKS=4 SLURM_PROCID=0)
says 1 "MpiExecutor: the launcher started several" "${step[@]}" "$start" funneled main world
says 1 "MpiExecutor: the launcher started several" "${step[@]}" "$start" funneled main split
says 1 "(SLURM_PROCID=2)" "${step[@]}" SLURM_PTY_PORT=1 SLURM_PROCID=2 "$start" session main world

# These are meant: a batch script, a task of an array, a shell, a private communicator, and an mpiexec inside a step.
says 1 "ran on" env SLURM_NTASKS=4 SLURM_PROCID=0 "$start" session main world
says 1 "ran on" env SLURM_ARRAY_TASK_ID=7 SLURM_ARRAY_TASK_COUNT=20 SLURM_STEP_NUM_TASKS=1 "$start" session main world
says 1 "ran on" "${step[@]}" SLURM_PTY_PORT=1 "$start" session main world
says 1 "ran on" "${step[@]}" "$start" funneled main self
says 2 "ran on" "${step[@]}" "${two[@]}" session main split
says 1 "ran on" "${step[@]}" "${launch[@]}" -n 1 "$start" session main world
says 1 "ran on" env SLURM_STEP_NUM_TASKS=4x OMPI_COMM_WORLD_SIZE= "$start" session main world
echo "Processes that MPI did not join are refused"
