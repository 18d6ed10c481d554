#!/usr/bin/env bash
# Installs the packaged crates, and the git repository with cargo and with pip. Labels a demo with each, away from the checkout.
# Usage: install.sh SCRATCH_FOLDER, with CARGO_TARGET_DIR set.
set -euo pipefail
repository="$PWD"
commit="$(git rev-parse HEAD)"

cargo package --locked --no-verify --allow-dirty --package mixlabel-core --package mixlabel
crate="$(cargo pkgid --package mixlabel | sed 's/.*[#@]//')"
tar -xzf "$CARGO_TARGET_DIR/package/mixlabel-$crate.crate" -C "$1"
tar -xzf "$CARGO_TARGET_DIR/package/mixlabel-core-$crate.crate" -C "$1"
cd "$1"
# The dependencies are built already, and the two crates build far sooner without optimisation.
unoptimised=(--config profile.release.package.mixlabel.opt-level=0 --config profile.release.package.mixlabel-core.opt-level=0)
install=(cargo install --locked "${unoptimised[@]}")
# The core is in no registry yet, so its package stands in.
"${install[@]}" --root from-package --path "mixlabel-$crate" \
    --config "patch.crates-io.mixlabel-core.path='$1/mixlabel-core-$crate'"
"${install[@]}" --root from-git --git "file://$repository" --rev "$commit"
python3 -m venv from-git-url
MATURIN_PEP517_ARGS="${unoptimised[*]}" from-git-url/bin/pip install --quiet "git+file://$repository@$commit"
for root in from-package from-git from-git-url; do
    "$root/bin/mixlabel" model demo:gearbox --strict -o "$root.png"
    test -s "$root.png"
done
# A build without the feature learn must say how to get it.
(from-git/bin/mixlabel learn train 2>&1 || true) | grep -q -e '--features learn'
