#!/usr/bin/env bash
# Follows docs/walkthrough.md in a clone of the last commit: it saves each file
# that the page shows, and runs each of its commands. It needs Debian's
# python3-numpy and python3-venv.
set -euo pipefail

dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
git clone --quiet "file://$(cd "$(dirname "$0")/.." && pwd)" "$dir/clone"
/usr/bin/python3 -m venv --system-site-packages "$dir/venv"
export PATH=$dir/venv/bin:$PATH PIP_NO_INDEX=1 PIP_QUIET=1 OPENBLAS_NUM_THREADS=1
cd "$dir/clone"

# A block of commands goes to commands.sh, and any other to the file that was named last.
awk '
	/^```/ { target = target ? "" : $0 == "```sh" ? "commands.sh" : name; next }
	target { print > target; next }
	match($0, /Save it as `[^`]+`/) { name = substr($0, RSTART + 12, RLENGTH - 13) }
' docs/walkthrough.md
bash -eux commands.sh | tee printed.txt

for file in mine.{html,pdf,wide.csv,table.tex}; do
	[[ -s results/$file ]] || { echo "results/$file was not written" && exit 1; }
done
grep -q '^mine,.*,parameters.step=' results/mine.table.csv
grep -q 'fails  *Damping helps' printed.txt
grep -q 'holds in 1 of 2 cases; κ = 30' printed.txt
echo "ok: the walk-through"
