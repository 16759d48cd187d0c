#!/usr/bin/env bash
# Tries the last commit as its users get it: by go install, from the Linux
# archive, and as a library of another module. Run it on Linux.
#
#   scripts/test-install.sh [FLAG...]
#
# The flags are added to `fig1 --quick`; --iterations 3 makes it shorter.
set -euo pipefail

fail() {
	echo "test-install: $*" >&2
	exit 1
}

root=$(cd "$(dirname "$0")/.." && pwd)
flags=("$@")
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
git clone --quiet "file://$root" "$dir/clone"
module=$(go list -C "$dir/clone" -m)

# check_fig1 PROGRAM runs it in an empty folder, and wants all eight curves.
check_fig1() (
	cd "$(mktemp -d "$dir/empty.XXXXXX")"
	"$1" fig1 --quick "${flags[@]}"
	cd results/quick
	want=$(echo ws-{cg,gd}-{a,b}{1,10})
	# A first iterate has an error below that of estimating zero, 0 dB.
	got=$(awk -F, '$2 == "measured" && $5 == 0 && $6 < 0 {print $1}' fig1.csv | LC_ALL=C sort | xargs)
	[[ $got == "$want" ]] || fail "fig1.csv has the curves \"$got\"; want \"$want\""
	for file in fig1.{svg,pdf,png,html,json}; do
		[[ -s $file ]] || fail "$file was not written"
	done
)

echo "== go install"
GOBIN=$dir/bin go install -C "$dir/clone" ./experiments/warmstart

echo "== package"
"$dir/clone/scripts/package.sh" "$dir/dist" "linux/$(go env GOARCH)"
(cd "$dir/dist" && sha256sum --check SHA256SUMS)
mkdir "$dir/archive"
tar -C "$dir/archive" --strip-components=1 -xzf "$dir"/dist/*.tar.gz
for file in README.md LICENSE paper_figures.toml docs/clusters.md examples/denoiser.py \
	licenses/{go/LICENSE,gonum.org/v1/gonum/LICENSE,codeberg.org/go-fonts/liberation/LICENSE-SIL}; do
	[[ -s $dir/archive/$file ]] || fail "the archive lacks $file"
done

echo "== the library, from another module"
mkdir "$dir/user"
cd "$dir/user"
cat >main.go <<GO
package main

import (
	"context"
	"log"
	"math"
	"math/rand/v2"

	"$module/algos"
	"$module/denoisers"
	"$module/linop"
	"$module/stats"
)

func main() {
	const n, m, sparsity, noiseVariance = 16384, 8192, 0.1, 2e-4
	log.SetFlags(0)
	rng := rand.New(rand.NewPCG(1, 2))
	op, err := linop.NewFIJL(n, m, 10, rng)
	if err != nil {
		log.Fatal(err)
	}
	x, y := make([]float64, n), make([]float64, m)
	for i := range x {
		if rng.Float64() < sparsity {
			x[i] = rng.NormFloat64() / math.Sqrt(sparsity)
		}
	}
	op.Apply(y, x)
	for i := range y {
		y[i] += math.Sqrt(noiseVariance) * rng.NormFloat64()
	}

	var db float64
	problem := algos.Problem{A: op, Y: y, NoiseVariance: noiseVariance}
	prior := denoisers.BernoulliGaussian{Sparsity: sparsity}
	for step, err := range (algos.WSCG{Inner: 10}).Iterate(context.Background(), problem, prior) {
		if err != nil {
			log.Fatal(err)
		}
		if db = stats.Decibels(stats.NMSE(step.Estimate, x)); step.T == 15 {
			break
		}
	}
	log.Printf("NMSE %.1f dB", db)
	if !(db < -40) {
		log.Fatal("want less than -40 dB, the noise level")
	}
}
GO
go mod init example.com/user
go mod edit -require "$module@v0.0.0" -replace "$module=$dir/clone"
cp "$dir/clone/go.sum" .
go run -mod=mod .

rm -rf "$dir/clone" # neither program may need its source
echo "== fig1, by the installed program"
check_fig1 "$dir/bin/warmstart"
echo "== fig1, by the archive's program"
check_fig1 "$dir/archive/warmstart"
echo "ok: go install, the archive and the library"
