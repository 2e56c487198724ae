#!/usr/bin/env bash
# Kills a run at random moments, resumes it each time, and compares its end with an unbroken run's.
# Usage: checkpoint-kills.sh [KATSURA_N=16] [KILLS=20] [SEED=1]

# shellcheck source=benches/long-runs-common.sh
source "$(dirname "$0")/long-runs-common.sh"
katsura "${1:-16}"
kills=${2:-20}
RANDOM=${3:-1}
solve=("$ugen" solve system.txt --backend cpu --json)

"${solve[@]}" >unbroken.json
"${solve[@]}" --checkpoint saved >/dev/null
whole=$(saved_bytes)
rm -r saved

killed=0
for ((round = 0; round < kills; round++)); do
    # Each round has its own stretch of the run. The pause spreads kills over replay, tracking and writing.
    target=$((whole * (round * 100 + RANDOM % 100) / (kills * 110)))
    printf -v pause '0.%03d' $((RANDOM % 100))
    "${solve[@]}" --checkpoint saved --threads $((1 + round % 2)) >/dev/null &
    wait_for "$target" $!
    sleep "$pause"
    kill -KILL $! 2>/dev/null || true
    wait $! 2>/dev/null || killed=$((killed + 1))
done
"${solve[@]}" --checkpoint saved >resumed.json
same_result unbroken.json resumed.json
echo "killed $killed times: the same $(jq '.solutions | length' resumed.json) roots as an unbroken run"
