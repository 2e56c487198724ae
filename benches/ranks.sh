#!/usr/bin/env bash
# Compares one, two and three ranks on this machine, kills a rank and resumes, and times two ranks
# against one. It needs Open MPI and a build with `--features mpi`. Run it on a quiet machine.
# Usage: ranks.sh [KATSURA_N=17] [ROUNDS=5]

# shellcheck source=benches/long-runs-common.sh
source "$(dirname "$0")/long-runs-common.sh"
katsura "${1:-17}"
rounds=${2:-5}
solve=("$ugen" solve system.txt --backend cpu --threads 1)
mpirun=(mpirun --mca pml ob1 --mca btl 'self,vader' --mca oob_tcp_if_include lo --oversubscribe --bind-to none)
((EUID)) || mpirun+=(--allow-run-as-root)

for ranks in 1 2 3; do
    "${mpirun[@]}" -n $ranks "${solve[@]}" --json >$ranks.json
    same_result 1.json $ranks.json
done
roots=$(jq '.solutions | length' 1.json)
echo "one, two and three ranks: the same $roots roots"

# shellcheck disable=SC2016 # Each rank expands these for itself.
"${mpirun[@]}" -n 3 sh -c 'echo $$ >rank-$OMPI_COMM_WORLD_RANK; exec "$@"' - "${solve[@]}" \
    --checkpoint saved >/dev/null 2>&1 &
wait_for $((roots * 200)) $!
kill -KILL "$(cat rank-2)"
if wait $!; then
    echo "the job outlived its rank" >&2
    exit 1
fi
"${mpirun[@]}" -n 2 "${solve[@]}" --checkpoint saved --json >resumed.json
same_result 1.json resumed.json
echo "one of three ranks killed, and resumed on two: the same roots"

for ((round = 0; round < rounds; round++)); do
    timed one "${mpirun[@]}" -n 1 "${solve[@]}"
    timed two "${mpirun[@]}" -n 2 "${solve[@]}"
done
echo "one rank $(least one 1) s, two ranks $(least two 1) s, launch included:" \
    "$(calculate "$(least one 1) / $(least two 1)") times as fast"
echo "CPU time: $(least one 2) s and $(least two 2) s"
