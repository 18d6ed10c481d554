"""Prints the table of calls in "Python" in docs/performance.md. It needs the package and pandas.

Usage: from_python.py DATA_FOLDER RUST_PROGRAM
"""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

import mixlabel

CALL_RUNS = 11


def seconds_of(work: Callable[..., object], *arguments: Any, **keywords: Any) -> float:
    start = time.perf_counter()
    work(*arguments, **keywords)
    return time.perf_counter() - start


def compare_calls(data: Path, program: str, output: Path) -> None:
    """The program's start is timed alone, and taken off."""
    abdomen = data / "models/spl-abdomen/abdomen.glb"
    table = data / "charts/gapminder/gapminder_2007.csv"
    countries = pd.read_csv(table)
    jobs: dict[str, tuple[Callable[[], Any], list[str]]] = {
        "The abdomen": (lambda: mixlabel.model(abdomen), ["model", str(abdomen)]),
        "Gapminder, from a data frame": (
            lambda: mixlabel.chart(countries, x="gdpPercap", y="lifeExp", label="country", log_x=True),
            ["chart", str(table), "--x", "gdpPercap", "--y", "lifeExp", "--label", "country", "--log-x"],
        ),
        "The gearbox demo": (lambda: mixlabel.model("demo:gearbox"), ["model", "demo:gearbox"]),
    }

    def run(*arguments: str) -> float:
        return seconds_of(subprocess.run, [program, *arguments], check=True, capture_output=True)

    def save(make: Callable[[], Any]) -> None:
        make().save(output)

    print("| To a PNG | Rust, ms | Python, ms | Ratio |")
    for name, (make, arguments) in jobs.items():
        rust = []
        python = []
        for _ in range(CALL_RUNS):
            rust.append(run(*arguments, "-o", str(output)) - run("--version"))
            python.append(seconds_of(save, make))
        in_rust = 1000 * statistics.median(rust)
        in_python = 1000 * statistics.median(python)
        print(f"| {name} | {in_rust:.0f} | {in_python:.0f} | {in_python / in_rust:.2f} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compare_calls(Path(sys.argv[1]), sys.argv[2], Path(folder, "figure.png"))
