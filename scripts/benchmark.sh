#!/bin/sh
# Times the DCT, BM3D and a whole iteration beside FFTW's DCT-II and gonum's,
# and prints each as a multiple of FFTW's; then the Fourier operator beside FFTW's
# complex 2-D transform. It needs a C compiler and FFTW
# (Debian's libfftw3-dev), a quiet machine, and about four minutes.
set -eu
cd "$(dirname "$0")/.."
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

cc -O2 -o "$scratch/fftw" scripts/fftw/time.c -lfftw3
fftw=$("$scratch/fftw" dct 1048576)

# bench SUFFIX ARGUMENTS...: prints the best of three for each benchmark.
bench() {
	suffix=$1
	shift
	go test -run '^$' -count 3 "$@" >"$scratch/output"
	awk -v fftw="$fftw" -v suffix="$suffix" '
		/^Benchmark.*ns\/op/ {
			name = substr($1, 10)
			sub(/-[0-9]+$/, "", name)
			if (!(name in best)) order[count++] = name
			if (!(name in best) || $3 < best[name]) best[name] = $3
		}
		END {
			for (i = 0; i < count; i++)
				printf "%-52s %9.2f ms %8.2f\n", order[i] suffix, best[order[i]] / 1e6, best[order[i]] / 1e6 / fftw
		}' "$scratch/output"
}

printf '%-52s %9.2f ms %8.2f\n' "FFTW DCT-II, N=1048576" "$fftw" 1
bench '' -bench 'FIJLYardstick' ./linop
bench '' -bench 'FIJL(Apply|Adjoint)/N=(1048576|4194304|1000000|1048573)$' ./linop
bench '' -bench 'FIJLWorkers/N=1048576/workers=[12]' ./linop
bench '' -bench 'Hadamard/N=1048576/delta=0.05' ./linop
bench '' -bench 'BM3D/(fast|quality)' ./denoisers
bench '' -bench 'Iteration' -benchtime 20x ./algos
bench ' (plain Go)' -tags purego -bench 'FIJLApply/N=1048576$' ./linop
bench ' (plain Go)' -tags purego -bench 'BM3D/fast/1024$' -benchtime 2x ./denoisers

fftw=$("$scratch/fftw" fft2 1024 1024)
printf '\n%-52s %9.2f ms %8.2f\n' "FFTW complex 2-D, 1024x1024" "$fftw" 1
bench '' -bench 'Fourier/1024x1024' -benchtime 50x ./linop
