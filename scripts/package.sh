#!/usr/bin/env bash
# Builds release archives, Python wheels and their checksums. Run it in a git checkout.
#
#   scripts/package.sh [FOLDER [OS/ARCH...]]
#
# FOLDER is dist/ by default. The targets are Linux, macOS and Windows, each for
# amd64 and arm64. Windows archives need zip, and wheels Python 3.11 or later.
set -euo pipefail

fail() {
	echo "package: $*" >&2
	exit 1
}

root=$(cd "$(dirname "$0")/.." && pwd)
dist=${1:-$root/dist}
[[ $dist != -* ]] || fail "usage: scripts/package.sh [FOLDER [OS/ARCH...]]"
targets=("${@:2}")
((${#targets[@]})) || targets=({linux,darwin,windows}/{amd64,arm64})
known=$(go tool dist list)
grep -qxF -- "$dist" <<<"$known" && fail "$dist is a target; name the folder first, as in: scripts/package.sh dist $dist"
for target in "${targets[@]}"; do
	grep -qxF -- "$target" <<<"$known" || fail "unknown target $target; want OS/ARCH, such as linux/amd64 or darwin/arm64"
	[[ $target != windows/* ]] || command -v zip >/dev/null || fail "$target needs zip; install it"
done
mkdir -p "$dist"
dist=$(cd "$dist" && pwd)
cd "$root"

documents=(README.md LICENSE paper_figures.toml docs examples)
git ls-files --error-unmatch -- "${documents[@]}" >/dev/null
version=$(git describe --tags --always --dirty)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT

# copy_to FOLDER copies the files named on standard input, keeping their paths.
copy_to() {
	local file
	while IFS= read -r file; do
		mkdir -p "$1/$(dirname "$file")"
		cp "$file" "$1/$file"
	done
}

# copy_licenses FOLDER gathers the terms of all that is linked into the program,
# which includes the fonts of its figures and the bundled photograph.
copy_licenses() {
	local module dir files
	mkdir -p "$1/go"
	cp "$(go env GOROOT)/LICENSE" "$1/go/"
	cp experiments/internal/picture/bundled/README.md "$1/bundled-images.md"
	go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}' ./experiments | sort -u |
		while read -r module dir; do
			cd "$dir"
			files=$(find . -type f ! -name '*.go' ! -path '*/testdata/*' \( -ipath '*licen[cs]e*' -o -iname 'copying*' \
				-o -iname 'notice*' -o -name PATENTS -o -name AUTHORS \))
			grep -qiE 'licen[cs]e|copying' <<<"$files" || fail "found no licence in $module"
			copy_to "$1/$module" <<<"$files"
		done
	chmod -R u+w "$1" # the module cache is read-only
}

archives=()
for target in "${targets[@]}"; do
	export GOOS=${target%/*} GOARCH=${target#*/} CGO_ENABLED=0
	name=warmstart-${version//\//-}-${GOOS/darwin/macos}-$GOARCH
	program=$stage/$name/warmstart$(go env GOEXE)
	go build -buildvcs=true -trimpath -ldflags='-s -w' -o "$program" ./experiments
	# The documents show the figures in results/paper.
	git -c core.quotePath=false ls-files -- "${documents[@]}" results/paper | copy_to "$stage/$name"
	copy_licenses "$stage/$name/licenses"
	if [[ $GOOS == windows ]]; then
		archive=$name.zip
		(cd "$stage" && zip -qrX "$archive" "$name")
	else
		archive=$name.tar.gz
		tar -C "$stage" --owner=0 --group=0 --numeric-owner -czf "$stage/$archive" "$name"
	fi
	mv "$stage/$archive" "$dist/"
	archives+=("$archive")
	echo "$dist/$archive"
	if ! command -v python3 >/dev/null; then
		echo "package: no wheel for $target, since python3 is not installed" >&2
		continue
	fi
	wheel=$(python3 python/build_backend.py "$dist" "$target" "$program" "$stage/$name/licenses")
	if [[ -n $wheel ]]; then # Some targets have no name among wheels.
		archives+=("$wheel")
		echo "$dist/$wheel"
	fi
done

cd "$dist"
if command -v sha256sum >/dev/null; then
	sha256sum "${archives[@]}"
else
	shasum -a 256 "${archives[@]}"
fi >SHA256SUMS
