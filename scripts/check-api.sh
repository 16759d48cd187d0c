#!/bin/sh
# Fails if the exported Go API has changed in a way that could break a program
# written against a released commit. It needs the repository's history.
set -eu
cd "$(dirname "$0")/.."

releases="2540514 c9333d0"
apidiff=golang.org/x/exp/cmd/apidiff@v0.0.0-20261121134650-e1094eeca1b5
module=$(go list -m)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

GOBIN=$work go install "$apidiff"
for release in $releases; do
	mkdir "$work/$release"
	git archive "$release" | tar -x -C "$work/$release"
	(cd "$work/$release" && "$work/apidiff" -m -w "$work/old.api" "$module")
	"$work/apidiff" -m -incompatible "$work/old.api" "$module" >"$work/report" 2>"$work/log" || {
		cat "$work/log" >&2
		exit 1
	}
	if [ -s "$work/report" ]; then
		cat "$work/report"
		exit 1
	fi
	echo "The API of $release still works."
done
