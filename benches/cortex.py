"""Has nibabel write a folded ball with 70 regions, as FreeSurfer's files and as GIFTI, and a table of points on it.

Usage: cortex.py FOLDER SIDE. The surface has the square of SIDE for vertices. It prints the regions' names in order.
"""

import sys
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
from numpy.typing import NDArray

REGION_COUNT = 70
POINT_COUNT = 1000
HALF_AXES = np.array([40, 80, 55])
"""In millimetres."""

freesurfer: Any = nibabel.freesurfer
gifti: Any = nibabel.gifti


def directions(side: int) -> NDArray[np.float64]:
    """On circles of latitude."""
    polar, around = np.meshgrid(
        np.linspace(1e-3, np.pi - 1e-3, side), np.arange(side) * 2 * np.pi / side, indexing="ij"
    )
    return np.stack([np.sin(polar) * np.cos(around), np.sin(polar) * np.sin(around), np.cos(polar)], -1).reshape(-1, 3)


def triangles(side: int) -> NDArray[np.int32]:
    """Two between each four neighbours."""
    upper = np.arange(side * side).reshape(side, side)[:-1]
    beside = np.roll(upper, -1, axis=1)
    halves = [[upper, upper + side, beside], [beside, upper + side, beside + side]]
    return np.concatenate([np.stack(half, -1).reshape(-1, 3) for half in halves]).astype(np.int32)


def write_gifti(folder: Path, surface: list[NDArray[Any]], labels: NDArray[Any], names: list[str], colors: Any) -> None:
    """`surface` has the positions and the triangles."""
    arrays = [
        gifti.GiftiDataArray(array, intent) for array, intent in zip(surface, ["pointset", "triangle"], strict=True)
    ]
    gifti.GiftiImage(darrays=arrays).to_filename(folder / "lh.surf.gii")
    table = gifti.GiftiLabelTable()
    for key, (name, color) in enumerate(zip(names, colors, strict=True)):
        table.labels.append(gifti.GiftiLabel(key, *(color / 255), 1))
        table.labels[-1].label = name
    image = gifti.GiftiImage(darrays=[gifti.GiftiDataArray(labels.astype(np.int32), "label")], labeltable=table)
    image.to_filename(folder / "lh.label.gii")


def main(folder: Path, side: int) -> None:
    """Writes the files."""
    random = np.random.default_rng(1)
    ball = directions(side)
    folds = np.sin(ball @ random.normal(0, 9, (3, 6))).sum(axis=1, keepdims=True)
    positions = (ball * HALF_AXES * (1 + 0.02 * folds)).astype(np.float32)
    seeds = random.normal(size=(REGION_COUNT, 3))
    labels = np.argmax(ball @ (seeds / np.linalg.norm(seeds, axis=1, keepdims=True)).T, axis=1)
    syllables = ["ba", "de", "ki", "lo", "mu", "na", "pe", "ri", "so"]
    names = ["unknown", *(f"{first}{second}ral_gyrus" for first in syllables for second in syllables)][:REGION_COUNT]
    colors = random.integers(90, 250, (REGION_COUNT, 3))

    freesurfer.write_geometry(folder / "lh.pial", positions, triangles(side))
    freesurfer.write_annot(folder / "lh.annot", labels, np.pad(colors, [(0, 0), (0, 1)]), names)
    write_gifti(folder, [positions, triangles(side)], labels, names, colors)
    rows = (f"site {number},{x},{y},{z}\n" for number, (x, y, z) in enumerate(random.choice(positions, POINT_COUNT), 1))
    (folder / "points.csv").write_text("name,x,y,z\n" + "".join(rows))
    print("\n".join(names))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
