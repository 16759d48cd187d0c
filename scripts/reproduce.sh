#!/bin/sh
# Regenerates results/paper: every bundled experiment, with the paper's image.
#
#   scripts/reproduce.sh [IMAGE]     the default is data/5.3.01.tiff
#
# It takes under an hour on two cores, and resumes when interrupted. All the
# outputs go to results/all. Since some hold pictures of the image, results/paper
# gets only each summary CSV and JSON, and the figures that the manual names.
set -eu

image=${1:-data/5.3.01.tiff}
case $image in
/*) ;;
*) [ $# = 0 ] || image=$PWD/$image ;;
esac
cd "$(dirname "$0")/.."
image=${image#"$PWD"/} # so that the committed JSON names no folder of yours
if [ ! -f "$image" ]; then
	echo "reproduce: $image is absent; README.md says where to get the paper's image" >&2
	exit 2
fi

go build -buildvcs=auto -o warmstart ./experiments
on_image="fig1 fig2 damping hundreds quadrature prediction-image kappa delta inner imaging"
others="stability prediction phase memory-amp donoho-tanner baselines mimo quantized thresholds clipped ensembles"
# shellcheck disable=SC2086 # the names are words
./warmstart $on_image --image "$image" --out results/all && ./warmstart $others --out results/all || exit

rm -rf results/paper
mkdir results/paper
for name in $on_image $others; do
	cp "results/all/$name.csv" "results/all/$name.json" results/paper
done
# Its figure shows the last iterate alone, and all 500 would take megabytes.
rm results/paper/donoho-tanner.csv
cp results/all/donoho-tanner.table.csv results/paper
grep -oh 'results/paper/[a-z0-9.-]*\.svg' README.md docs/*.md | while read -r figure; do
	cp "results/all/${figure##*/}" "$figure"
done
