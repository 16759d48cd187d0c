#!/usr/bin/env bash
# Tests the arm64 build: the generator's encodings against a disassembler, and
# then, under qemu-user, every NEON kernel against its plain Go twin and a small
# fig1 against this machine's own.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

fail() {
	echo "test-arm64: $*" >&2
	exit 1
}

go -C tools/asm test ./neon

# Emulation is slow, so only the tests with Twin in their names run, and a few of whole algorithms.
tests='Twin|AgainstNaiveBM3D/^(9x10|19x102|24x40)_'
mapfile -t packages < <(GOOS=linux GOARCH=arm64 go list -f '{{if .SFiles}}{{.ImportPath}}{{end}}' ./...)
((${#packages[@]})) || fail "no package has assembly for arm64"
for package in "${packages[@]}"; do
	GOOS=linux GOARCH=arm64 go test -exec qemu-aarch64 -v -run "$tests" "$package" >"$scratch/log" 2>&1 || fail "$(cat "$scratch/log")"
	! grep -e '--- SKIP' "$scratch/log" || fail "$package skipped a test of its kernels"
	grep -q '^--- PASS: .*Twin' "$scratch/log" || fail "$package has assembly, but no test with Twin in its name"
	tail -n 1 "$scratch/log"
done

go build -o "$scratch/native" ./experiments
GOOS=linux GOARCH=arm64 go build -o "$scratch/emulated" ./experiments
version=$(qemu-aarch64 "$scratch/emulated" --version)
[[ $version == *neon* ]] || fail "the arm64 program does not use NEON: $version"

iterations=6
small=(fig1 --spec paper_figures.toml --realizations 1 --iterations "$iterations" --set signal.size=40)
quietly() { "$@" >"$scratch/log" 2>&1 || fail "$* failed: $(cat "$scratch/log")"; }
quietly "$scratch/native" "${small[@]}" --out "$scratch/here"
# A shard draws no figures, which would take longer than the runs; collect computes no runs.
quietly qemu-aarch64 "$scratch/emulated" "${small[@]}" --out "$scratch/arm64" --shard 0/1
quietly "$scratch/native" collect "${small[@]}" --out "$scratch/arm64"

# Variant A is unstable, as the paper says, and magnifies rounding. So the four
# curves of variant B are compared throughout, and those of A at their first point.
awk -F, -v limit=0.05 -v want=$((4 * iterations + 4)) '
	FNR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
	{ curve = $column["curve"]; t = $column["t"]; db = $column["nmse_db"]; point = curve " at t = " t }
	db == "" || (curve !~ /-b[0-9]+$/ && t > 0) { next }
	NR == FNR { here[point] = db; next }
	point in here {
		compared++
		gap = db > here[point] ? db - here[point] : here[point] - db
		if (gap > worst) worst = gap
		if (gap > limit) print point ": " db " dB on arm64, " here[point] " dB here"
	}
	END {
		printf "fig1: %d of %d points compared; they differ by at most %.4f dB\n", compared, want, worst
		exit compared != want || worst > limit
	}' "$scratch/here/fig1.csv" "$scratch/arm64/fig1.csv" || fail "fig1 differs on arm64"
