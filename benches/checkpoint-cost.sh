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

run=$(median saving 1)
kill_after() { timeout --foreground -s KILL "$1" "${solve[@]}" --checkpoint saved || true; }
for ((round = 1; round <= rounds; round++)); do
    rm -rf saved
    timed killed kill_after "$(calculate "$run * $round / ($rounds + 0.5)")"
    timed resumed "${solve[@]}" --checkpoint saved
done

clocks=(- wall CPU)
for column in 1 2; do
    plain=$(median plain $column)
    saving=$(median saving $column)
    echo "${clocks[column]} time: $plain s plain, $saving s with a checkpoint" \
        "($(calculate "100 * ($saving / $plain - 1)")% more), $(median replay $column) s to replay it all"
    paste -d' ' killed resumed | awk -v c=$column -v run="$saving" '{
        lost = $c + $(c + 2) - run
        printf "  killed after %.2f s: %.2f s lost, replay included (%.1f%%)\n", $c, lost, 100 * lost / run }'
done
