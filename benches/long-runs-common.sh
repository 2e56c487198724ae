#!/usr/bin/env bash
# Shared by the scripts that measure checkpoints and ranks. They need jq. UGEN names the binary.

set -euo pipefail
export LC_ALL=C
ugen=$(realpath "${UGEN:-$(dirname "${BASH_SOURCE[0]}")/../target/release/ugen}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

katsura() { "$ugen" system katsura "$1" >system.txt; }

# Appends the command's wall and CPU seconds, as a line, to the file named first.
timed() {
    local log=$1 TIMEFORMAT='%R %U %S'
    shift
    { time "$@" >/dev/null 2>&3; } 3>&2 2>time.txt
    awk '{ print $1, $2 + $3 }' time.txt >>"$log"
}

# The least in a column of a file, since other load only adds time: 1 for wall time, 2 for CPU time.
least() { cut -d' ' -f"$2" "$1" | sort -g | sed -n 1p; }

calculate() { awk "BEGIN { printf \"%.3g\", $1 }"; }

saved_bytes() { { wc -c saved/ugen-journal-* 2>/dev/null || echo 0; } | awk 'END { print $1 }'; }

# Waits until the checkpoint holds so many bytes, or the process has ended.
wait_for() { while (($(saved_bytes) < $1)) && kill -0 "$2" 2>/dev/null; do sleep 0.005; done; }

# Fails unless two results have the same solutions, to the bit and in order, and the same counts.
same_result() {
    local fields='[.complete, .paths], .solutions[]'
    cmp <(jq -c "$fields" "$1") <(jq -c "$fields" "$2")
}
