#!/usr/bin/env bash
# Lints the Python, installs the last commit's package in every way that its
# users would, and tests it. Run it on Debian, with the packages that .ci/run lists.
#
# Debian's Python brings NumPy 1 and pip. NumPy 2, uv and ruff come from
# conda-forge. Without micromamba the first two are left out, and ruff comes from npm.
#
# Arguments go to pytest.
set -euo pipefail

debian=/usr/bin/python3 # the one that sees Debian's packages
ruff_version=0.16.9
tools=${XDG_CACHE_HOME:-${HOME:-/root}/.cache}/warmstart/python-tools-$ruff_version

root=$(cd "$(dirname "$0")/.." && pwd)
pytest_flags=("$@")
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
git clone --quiet "file://$root" "$dir/clone"
cd "$dir/clone"
export PYTHONDONTWRITEBYTECODE=1 RUFF_NO_CACHE=true OPENBLAS_NUM_THREADS=1 UV_OFFLINE=1 UV_CACHE_DIR=$dir/uv
unset PYTHONPATH WARMSTART_PROGRAM

if [[ ! -x $tools/bin/ruff ]] && command -v micromamba >/dev/null; then
	micromamba create -q -y -p "$tools" -c conda-forge "ruff=$ruff_version" uv python=3.13 'numpy>=2' \
		matplotlib-base pytest scikit-image scipy
fi

echo "== lint"
if [[ -x $tools/bin/ruff ]]; then
	"$tools/bin/ruff" check
	"$tools/bin/ruff" format --check python examples
else
	npm install --silent --prefix "$dir" "@astral-sh/ruff-wasm-nodejs@$ruff_version"
	settings=$("$debian" -c 'import json, tomllib; print(json.dumps(tomllib.load(open("pyproject.toml", "rb"))["tool"]["ruff"]))')
	git ls-files -z '*.py' ':!experiments/testdata/released' | xargs -0 node scripts/ruff.js "$settings"
fi
"$debian" -m mypy --cache-dir "$dir/mypy"

echo "== a wheel by scripts/package.sh, and a source archive by build"
scripts/package.sh "$dir/dist" "linux/$(go env GOARCH)"
"$debian" -m build --sdist --outdir "$dir/sdist" >/dev/null
declare -A sources=(
	[wheel]=$(echo "$dir"/dist/*.whl)
	[sdist]=$(echo "$dir"/sdist/*.tar.gz)
	[git]=git+file://$dir/clone
	[editable]=--editable=$dir/clone
)

# try ENVIRONMENT uses the command and the package from an empty folder, with no Go on PATH.
try() (
	cd "$(mktemp -d "$dir/empty.XXXXXX")"
	PATH=$1/bin
	warmstart fig1 --quick --realizations 1 --iterations 2 --set signal.size=128 >printed
	python - <<-'PYTHON'
		import warmstart
		result = warmstart.run("fig1", quick=True, realizations=1, iterations=2, settings={"signal.size": 128})
		first = result.curves["nmse_db"][result.curves["t"] == 0]
		assert len(first) == 8 and all(first < 0), result  # Estimating zero gives 0 dB.
	PYTHON
)

# run_tests ENVIRONMENT FLAG...
run_tests() {
	env -C "$dir" "$1/bin/python" -m pytest --quiet -p no:cacheprovider --basetemp "$dir/t" \
		"$dir"/clone/python/tests "$dir"/clone/experiments/testdata/released/*/test_calls.py "${@:2}" "${pytest_flags[@]}"
}

for source in "${!sources[@]}"; do
	echo "== pip, from $source"
	"$debian" -m venv --system-site-packages --without-pip "$dir/pip-$source"
	"$dir/pip-$source/bin/python" -m pip install --quiet --no-index --no-cache-dir "${sources[$source]}"
	try "$dir/pip-$source"
done
echo "== tests, with NumPy 1"
run_tests "$dir/pip-wheel"

if [[ ! -x $tools/bin/uv ]]; then
	echo "SKIPPED: uv and NumPy 2, since micromamba is not installed"
	exit
fi
for source in "${!sources[@]}" sync; do
	echo "== uv, from $source"
	"$tools/bin/uv" venv --quiet --system-site-packages --python "$tools/bin/python" "$dir/uv-$source"
	if [[ $source == sync ]]; then
		# uv would ask an index for NumPy, which the environment has already.
		printf '%s\n' '[tool.uv]' "override-dependencies = [\"numpy; python_version < '3'\"]" >>pyproject.toml
		UV_PROJECT_ENVIRONMENT=$dir/uv-sync "$tools/bin/uv" sync --quiet
	else
		"$tools/bin/uv" pip install --quiet --no-deps --python "$dir/uv-$source" "${sources[$source]}"
	fi
	try "$dir/uv-$source"
done
echo "== tests, with NumPy 2"
run_tests "$dir/uv-wheel" -k 'not notebook and not faulty'
echo "ok: the Python package and the examples"
