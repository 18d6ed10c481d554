#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment with numpy alone, and tries its module, its live pages and its viewer.
# Usage: wheel.sh SCRATCH_FOLDER, with CARGO_TARGET_DIR set and maturin on the path.
set -euo pipefail

maturin build --release --features live --out "$1/wheel" 2>&1 | tee "$1/maturin.txt"
if grep -E 'Compiling (wgpu|eframe|parley) ' "$1/maturin.txt"; then
    echo "the wheel does not reuse the compiled dependencies" >&2
    exit 1
fi

window_check="$PWD/.ci/window.sh"
cd "$1"
python3 -m venv from-wheel
# Without a manylinux tag, PyPI would refuse it.
from-wheel/bin/pip install --quiet wheel/mixlabel-*-abi3-manylinux*.whl
from-wheel/bin/python -c 'import mixlabel; mixlabel.model("demo:gearbox", strict=True).save("from-wheel.png")'
test -s from-wheel.png
from-wheel/bin/python -c 'import mixlabel; print(mixlabel.model("demo:gearbox", live=True)._repr_html_())' >notebook.html
grep -q '<iframe .*srcdoc=' notebook.html
grep -q '&lt;mixlabel-model' notebook.html
xvfb-run -a -s "-screen 0 1600x1000x24" "$window_check" "$1/from-wheel/bin/mixlabel" "$1" once
