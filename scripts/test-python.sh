#!/usr/bin/env bash
# Lints the Python, installs the last commit's package as its users would, from
# a wheel and from a git URL, and tests it. Run it on Debian, with the packages
#
#   mypy octave python3-ipykernel python3-nbconvert python3-numpy python3-pip
#   python3-pytest python3-scipy python3-skimage python3-venv
#
# Arguments go to pytest.
set -euo pipefail

python=/usr/bin/python3 # the one that sees Debian's packages
ruff_version=0.16.9
ruff=${XDG_CACHE_HOME:-${HOME:-/root}/.cache}/warmstart/ruff-$ruff_version

root=$(cd "$(dirname "$0")/.." && pwd)
dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
git clone --quiet "file://$root" "$dir/clone"
export PYTHONDONTWRITEBYTECODE=1 RUFF_NO_CACHE=true OPENBLAS_NUM_THREADS=1
unset PYTHONPATH WARMSTART_PROGRAM

echo "== lint"
cd "$dir/clone"
if [[ ! -x $ruff/bin/ruff ]] && command -v micromamba >/dev/null; then
	micromamba create -q -y -p "$ruff" -c conda-forge "ruff=$ruff_version"
fi
export PATH=$ruff/bin:$PATH
if command -v ruff >/dev/null; then
	ruff check
	ruff format --check python examples
else
	echo "SKIPPED: ruff, since neither it nor micromamba is installed"
fi
"$python" -m mypy --cache-dir "$dir/mypy"

# install NAME SOURCE makes a virtual environment, and tries the package in it with no Go on PATH.
install() (
	"$python" -m venv --system-site-packages --without-pip "$dir/$1"
	"$dir/$1/bin/python" -m pip install --quiet --no-index --no-cache-dir "$2"
	cd "$(mktemp -d "$dir/empty.XXXXXX")"
	PATH=$dir/$1/bin
	warmstart --version
	python - <<-'PYTHON'
		import numpy as np, warmstart
		rng = np.random.default_rng(1)
		A, x = rng.standard_normal((150, 300)), rng.standard_normal(300) * (rng.random(300) < 0.1)
		error = np.linalg.norm(warmstart.recover(A, A @ x).x - x) / np.linalg.norm(x)
		assert error < 0.01, error
		curves = warmstart.run("fig1", realizations=1, iterations=2, settings={"signal.size": 128}).curves
		first = curves["nmse_db"][curves["t"] == 0]
		assert len(first) == 8 and all(first < 0), curves  # Estimating zero gives 0 dB.
	PYTHON
)

echo "== pip, from a git URL"
install from-git "git+file://$dir/clone"

echo "== pip, from a wheel"
scripts/package.sh "$dir/dist" "linux/$(go env GOARCH)"
install from-wheel "$(echo "$dir"/dist/*.whl)"

echo "== tests"
cd "$dir"
from-wheel/bin/python -m pytest --quiet -p no:cacheprovider --basetemp "$dir/t" clone/python/tests "$@"
echo "ok: the Python package and the examples"
