#!/usr/bin/env bash
# Fuzzes one reader with libFuzzer. It is too slow for every run of CI.
# Usage: fuzz.sh EXTENSION FOLDER [SECONDS]. FOLDER has a few small files to start from, and gets those that are found.
# The extension "names" stands for every form of a names table, "points" for every file of points, and "labels" for a list.
set -euo pipefail
corpus="$(realpath "$2")"
cd "$(dirname "$0")/.."
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

# Only mixlabel itself is instrumented, so its dependencies need not be built again.
target="$(RUSTC_WORKSPACE_WRAPPER="$PWD/.ci/instrument.sh" cargo test --release --locked --features fuzzing --test fuzz \
    --no-run --message-format=json-render-diagnostics --config profile.release.package.mixlabel.opt-level=1 \
    --config profile.release.package.mixlabel-core.overflow-checks=true \
    --config profile.release.package.mixlabel.overflow-checks=true | grep -o '"executable":"[^"]*/fuzz-[^"]*' | cut -d'"' -f4)"
# STEP is read up to the point where Open CASCADE would start.
MIXLABEL_PYTHON="$scratch/none" MIXLABEL_FUZZ_FILE="$scratch/input.$1" RAYON_NUM_THREADS=1 "$target" "$corpus" -max_total_time="${3:-600}" \
    -max_len=16384 -timeout=20 -rss_limit_mb=4096 -fork=1 -ignore_crashes=1 -artifact_prefix="$corpus-"
