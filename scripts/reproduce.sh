#!/bin/sh
# Regenerates results/paper: every bundled experiment, with the paper's image.
#
#   scripts/reproduce.sh [IMAGE]     the default is data/5.3.01.tiff
#
# It takes about 25 minutes on two cores, and resumes when interrupted.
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
./warmstart fig1 fig2 damping hundreds quadrature prediction-image kappa delta inner --image "$image" --out results/paper
./warmstart stability prediction phase --out results/paper
