#!/usr/bin/env bash
# Builds the wheel, installs it in a new environment with numpy alone, and tries its module and its viewer.
# Usage: wheel.sh SCRATCH_FOLDER, with CARGO_TARGET_DIR set and maturin on the path.
set -euo pipefail

# The library is built already, so only the binding is new.
maturin build --release --out "$1/wheel" 2>&1 | tee "$1/maturin.txt"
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
xvfb-run -a -s "-screen 0 1600x1000x24" "$window_check" "$1/from-wheel/bin/mixlabel" "$1" once
