#!/usr/bin/env bash
# Puts a table and a figure with awkward labels through pdflatex, and reads the
# page back. It needs Debian's texlive-latex-base, texlive-latex-recommended and
# poppler-utils.
set -euo pipefail

dir=$(mktemp -d)
trap 'rm -rf "$dir"' EXIT
go -C "$(dirname "$0")/.." build -o "$dir/warmstart" ./experiments
cd "$dir"

fail() { echo "$1" && exit 1; }

cat >study.toml <<'SPEC'
version = 2
[experiment.labels]
title        = 'Labels with $\sqrt{\kappa}$'
width        = 3.5
realizations = 2
iterations   = 20
signal       = { kind = "bernoulli-gaussian", n = 256, sparsity = 0.1 }
operator     = { kind = "fijl", delta = 0.5 }
denoiser     = { kind = "soft-threshold" }
sweep        = { kappa = [1, 1e6], snr_db = [30] }
figure       = { xlabel = 'my own axis $\kappa$' }
curve = [
  { id = "a", algorithm = "amp", label = '$\boldsymbol{x}$ and $\lVert x\rVert_1$' },
  { id = "b", algorithm = "vamp", label = '$\text{snr_db}$ and $\left(x$', predict = true },
  { id = "c", algorithm = "oracle", label = "$x^2'^3 {^4}$ $ $ $\\,^2 5% #1 a&b$" },
  { id = "d", algorithm = "fista", label = '\input{absent} $\input{absent}$ $^^5cinput$ ~50% & #_[*' },
  { id = "e", algorithm = "fista", label = "\"é\" <β> † 中 $中 ∈ κ$ -- $5 to $10" },
  { id = "f", algorithm = "fista", label = '$\operatorname{tr}\hat{\mathbf{A}}^\top\frac12\max_i\mathit{\Gamma}\text{a^b κ}$' },
]
SPEC
./warmstart labels --spec study.toml --out . >/dev/null

# The document loads only what the table's first line names, and graphicx for the figure.
cat >page.tex <<TEX
\documentclass{article}
$(head -1 labels.table.tex | grep -o '\\usepackage{[^}]*}')
\usepackage{graphicx}
\begin{document}
\includegraphics{labels.pdf}

\resizebox{\textwidth}{!}{\input{labels.table.tex}}
\end{document}
TEX
pdflatex -interaction=nonstopmode -halt-on-error -no-shell-escape page.tex &>log.txt || fail "$(tail -20 log.txt)"

pdftotext labels.pdf figure.txt
for words in 'my own axis κ' 'snr_db and' '\input{absent}' '~50% & #_[*'; do
	grep -qF "$words" figure.txt || fail "the figure lacks the text $words"
done
pdftotext page.pdf
[[ $(grep -o 'absent' page.txt | wc -l) -ge 4 ]] || fail "a command in a label did not stay text"
fonts=$(pdffonts labels.pdf | tail -n +3)
if [[ -z $fonts ]] || grep -qv 'CID TrueType *Identity-H *yes' <<<"$fonts"; then
	fail "the figure's fonts are not all embedded TrueType: $fonts"
fi
echo "ok: LaTeX"
