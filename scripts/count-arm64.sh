#!/usr/bin/env bash
# Counts the arm64 instructions that BM3D and the fast products execute under
# qemu-user, with the NEON kernels and in plain Go. It is a count, not a time.
# It needs a C compiler, QEMU 6 to 8 with plugins (Debian 12's qemu-user), and
# a minute or two.
set -euo pipefail
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cc -O2 -shared -fPIC -o "$scratch/count.so" scripts/qemu/count.c

# count TAGS PACKAGE BENCHMARK: prints the instructions of one iteration. Taking
# a run of one iteration from a run of three leaves out the setting up.
count() {
	local iterations totals=()
	GOARCH=arm64 go test -c -tags "$1" -o "$scratch/test" "$2"
	for iterations in 1 3; do
		if ! GOMAXPROCS=1 GOGC=off qemu-aarch64 -plugin "$scratch/count.so" "$scratch/test" \
			-test.run '^$' -test.bench "$3" -test.benchtime "${iterations}x" >"$scratch/output" 2>&1 ||
			[[ $(grep -c 'ns/op' "$scratch/output") != 1 ]]; then
			cat "$scratch/output" >&2
			echo "$2: want one benchmark to match $3 and pass" >&2
			return 1
		fi
		totals+=("$(sed -n 's/^instructions //p' "$scratch/output")")
	done
	echo $(((totals[1] - totals[0]) / 2))
}

# compare LABEL PACKAGE BENCHMARK
compare() {
	local neon plain
	neon=$(count '' "$2" "$3")
	plain=$(count purego "$2" "$3")
	awk -v label="$1" -v neon="$neon" -v plain="$plain" \
		'BEGIN { printf "%-28s %10.1f %10.1f %7.3f\n", label, neon / 1e6, plain / 1e6, neon / plain }'
}

shopt -s inherit_errexit
printf '%-28s %10s %10s %7s\n' 'millions of instructions' NEON 'plain Go' ratio
compare 'BM3D fast, 256x256' ./denoisers 'BM3D$/fast/256$'
compare 'FIJL Ax, N = 2^20' ./linop 'FIJLApply/N=1048576$'
compare 'FIJL adjoint, N = 2^20' ./linop 'FIJLAdjoint/N=1048576$'
compare 'FIJL Ax, N = 481x321' ./linop 'FIJLApply/N=154401$'
compare 'Hadamard Ax, N = 2^16' ./linop 'Hadamard$/N=65536/delta=0.05/^Apply$'
compare 'dense Ax, 1024x2048' ./linop 'Dense$/1024x2048/Apply/workers=1'
