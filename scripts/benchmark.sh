#!/bin/sh
# Times warmstart beside its peers, and prints the ratios. It needs a quiet
# machine, and each part takes a minute or two. With no argument it runs them all.
#
#   benchmark.sh kernels    the transforms, BM3D and a whole iteration, beside FFTW
#   benchmark.sh products   dense products and linop.Decompose, beside NumPy
#   benchmark.sh whiten     the linear step of expectation propagation, beside OpenBLAS
#   benchmark.sh recover    `recover` on one core and on two, beside em_vamp.py
#
# The first needs a C compiler and Debian's libfftw3-dev. The others need Debian's
# python3-scipy and libopenblas0, or a Python with SciPy in $PYTHON.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

row() { awk -v name="$1" -v ms="$2" -v fftw="$fftw" 'BEGIN { printf "%-60s %9.2f ms %8.2f\n", name, ms, ms / fftw }'; }

# bench SUFFIX ARGUMENTS...: prints the best of three for each benchmark.
bench() {
	suffix=$1
	shift
	go test -run '^$' -count 3 -benchtime 200ms "$@" >"$scratch/output"
	awk '/^Benchmark.*ns\/op/ {
			name = substr($1, 10)
			sub(/-[0-9]+$/, "", name)
			if (!(name in best)) order[count++] = name
			if (!(name in best) || $3 < best[name]) best[name] = $3
		}
		END { for (i = 0; i < count; i++) print order[i], best[order[i]] / 1e6 }' "$scratch/output" |
		while read -r name ms; do row "$name$suffix" "$ms"; done
}

kernels() {
	cc -O2 -o "$scratch/fftw" scripts/fftw/time.c -lfftw3
	fftw=$("$scratch/fftw" dct 1048576)
	row "FFTW DCT-II, N=1048576" "$fftw"
	bench '' -bench 'FIJLYardstick' ./linop
	bench '' -bench 'FIJL(Apply|Adjoint)/N=(1048576|4194304|1000000|1048573)$' ./linop
	bench '' -bench 'FIJLWorkers/N=1048576/workers=[12]' ./linop
	bench '' -bench 'Hadamard/N=1048576/delta=0.05' ./linop
	bench '' -bench 'BM3D/(fast|quality)' ./denoisers
	bench '' -bench 'Iteration' -benchtime 20x -count 1 ./algos
	bench ' (plain Go)' -tags purego -bench 'FIJLApply/N=1048576$' ./linop
	bench ' (plain Go)' -tags purego -bench 'BM3D/fast/1024$' ./denoisers

	echo
	fftw=$("$scratch/fftw" fft2 1024 1024)
	row "FFTW complex 2-D, 1024x1024" "$fftw"
	bench '' -bench 'Fourier/1024x1024' ./linop
}

dense() {
	go build -o "$scratch/warmstart" ./experiments
	go test -c -o "$scratch" ./linop ./internal/base/dense
	# OpenBLAS names the kernels that it picks. If it does not know the processor, set OPENBLAS_CORETYPE.
	export OPENBLAS_NUM_THREADS=1
	OPENBLAS_VERBOSE=2 "${PYTHON:-python3}" -c 'import numpy; print("NumPy", numpy.__version__)' 2>&1
	"${PYTHON:-python3}" scripts/benchmark_dense.py "$scratch" "$@"
}

case $* in
kernels) kernels ;;
products | whiten | recover) dense "$1" ;;
'')
	kernels
	echo
	dense products whiten recover
	;;
*)
	echo "usage: benchmark.sh [kernels | products | whiten | recover]" >&2
	exit 2
	;;
esac
