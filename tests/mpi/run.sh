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
"${compile[@]}" -c "$root/include/bartbvm/bartbvm.cpp" -o "$work/bartbvm.o"
wait $!
"${compile[@]}" "$work"/*.o -o "$work/ranks"

for ranks in 1 2 3; do
  mkdir "$work/$ranks"
  UCX_TLS=self,sm timeout 60 mpiexec.mpich -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 -iface lo \
    -n "$ranks" "$work/ranks" "$work/$ranks" | tee "$work/$ranks/log"
  # A launcher from another MPI starts separate programs of one rank each, and those would pass.
  [ "$(grep -c "of $ranks passed" "$work/$ranks/log")" -eq "$ranks" ] || die "Not all $ranks ranks passed"
  for file in "$work/$ranks"/*.emulator; do cmp "$work/1/rank0.emulator" "$file"; done
done
