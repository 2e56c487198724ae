#!/usr/bin/env bash
# Measures what a checkpoint costs, and what a kill loses. Run it on a quiet machine.
# Usage: checkpoint-cost.sh [KATSURA_N=18] [ROUNDS=5]

# shellcheck source=benches/long-runs-common.sh
source "$(dirname "$0")/long-runs-common.sh"
katsura "${1:-18}"
rounds=${2:-5}
solve=("$ugen" solve system.txt --backend cpu)

for ((round = 0; round < rounds; round++)); do
    rm -rf saved
    timed plain "${solve[@]}"
    timed saving "${solve[@]}" --checkpoint saved
    timed replay "${solve[@]}" --checkpoint saved
done
paths=$("${solve[@]}" --checkpoint saved --json | jq .paths.tracked)
echo "$paths paths, $(($(saved_bytes) / paths)) bytes each in the journal"

run=$(least saving 1)
echo "$(least plain 1) s plain, $run s with a checkpoint" \
    "($(calculate "100 * ($run / $(least plain 1) - 1)")% more), $(least replay 1) s to replay it all"

# What a kill loses is the work since the last record was written.
for ((round = 1; round <= rounds; round++)); do
    rm -rf saved
    moment=$(calculate "0.9 * $run * $round / $rounds")
    timeout --foreground -s KILL "$moment" "${solve[@]}" --checkpoint saved >/dev/null || true
    lost=$(calculate "$EPOCHREALTIME - $(stat -c %.3Y saved/ugen-journal-000001)")
    echo "killed after $moment s: $lost s of work lost ($(calculate "100 * $lost / $run")% of the run)"
done
