"""Checks that the README's test command reuses what its first command has built.

Usage: shared_build.py FIRST.json SECOND.json, each the output of cargo with --message-format=json.
"""

import json
import sys
from collections import defaultdict
from pathlib import Path

MAX_SHARE_BUILT_AGAIN = 0.1


def files_by_package(log: Path) -> dict[str, set[str]]:
    """A file's name holds a hash of its features and dependencies, so a second build has another."""
    files: dict[str, set[str]] = defaultdict(set)
    for line in log.read_text(encoding="utf-8").splitlines():
        message = json.loads(line)
        if message["reason"] == "compiler-artifact":
            files[message["package_id"]].update(message["filenames"])
    return files


def main(first_log: Path, second_log: Path) -> int:
    first = files_by_package(first_log)
    second = files_by_package(second_log)
    again = sorted(package for package in first if second[package] - first[package])
    names = ", ".join(package.rsplit("#", 1)[-1] for package in again)
    print(f"{len(again)} of {len(first)} crates are built again: {names}")
    if len(again) > MAX_SHARE_BUILT_AGAIN * len(first):
        print("Ask for the differing features in Cargo.toml; `cargo tree -e features` shows them.")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]), Path(sys.argv[2])))
