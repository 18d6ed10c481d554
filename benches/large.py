"""Inputs and measurements for the benchmarks of large files.

large.py files FOLDER     writes rocks-N.glb, bolts-N.glb and cells-N.geojson
large.py pyvista FILE     prints the seconds that PyVista takes from the file to a picture
large.py run COMMAND...   prints the command's seconds, its processor seconds and its peak megabytes
"""

import json
import os
import struct
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Mesh = tuple[NDArray[Any], NDArray[Any]]
"""Positions, and three indices for each triangle."""

ROCK_COUNT = 24
BUMPS = [(2, 0.12), (3, 0.08), (5, 0.05), (9, 0.025), (17, 0.012), (30, 0.005)]
"""The frequency and the height of each wave on a rock."""
FLOAT = 5126
UNSIGNED_INT = 5125


def grid_triangles(rows: int, columns: int) -> NDArray[Any]:
    """Over `rows` rings of `columns` vertices each."""
    row, column = np.divmod(np.arange((rows - 1) * columns), columns)
    own = row * columns + column
    beside = row * columns + (column + 1) % columns
    return np.stack([own, own + columns, beside, beside, own + columns, beside + columns], 1).reshape(-1, 3)


def turned(radii: NDArray[Any], heights: NDArray[Any], sides: int) -> Mesh:
    """A profile, turned about the y axis."""
    angles = np.linspace(0, 2 * np.pi, sides, endpoint=False)
    x = np.outer(radii, np.cos(angles))
    z = np.outer(radii, np.sin(angles))
    y = np.outer(heights, np.ones(sides))
    return np.stack([x, y, z], -1).reshape(-1, 3), grid_triangles(len(radii), sides)


def rock(number: int, rings: int) -> Mesh:
    """It has five times the square of `rings` for triangles, and the same shape with any number of them."""
    latitudes = np.linspace(0, np.pi, rings + 1)
    directions, triangles = turned(np.sin(latitudes), -np.cos(latitudes), rings * 5 // 2)
    random = np.random.default_rng(number)
    radii = np.ones(len(directions))
    for frequency, height in BUMPS:
        axes, _ = np.linalg.qr(random.normal(size=(3, 2)))
        radii += height * np.sin(frequency * directions @ axes + random.uniform(0, 6, 2)).prod(1)
    place = 2.4 * np.array([number % 4, number // 4 % 3, number // 12])
    return directions * radii[:, None] + place, triangles


def bolt() -> Mesh:
    """2,000 triangles, most of them in its thread."""
    thread = np.where(np.arange(47) % 2 == 0, 0.15, 0.18)
    radii = np.concatenate([[0], thread, [0.35, 0.35, 0]])
    heights = np.concatenate([[0], np.linspace(0, 1, 47), [1, 1.2, 1.2]])
    return turned(radii, heights, 20)


def write_glb(path: Path, meshes: list[Mesh], nodes: list[dict[str, Any]]) -> None:
    data = bytearray()
    views: list[dict[str, Any]] = []
    accessors: list[dict[str, Any]] = []
    for positions, triangles in meshes:
        floats = positions.astype("<f4")
        box = {"min": floats.min(0).tolist(), "max": floats.max(0).tolist()}
        for array, description in [
            (floats, {"type": "VEC3", "componentType": FLOAT, **box}),
            (triangles.astype("<u4").ravel(), {"type": "SCALAR", "componentType": UNSIGNED_INT}),
        ]:
            accessors.append({"bufferView": len(views), "count": len(array), **description})
            views.append({"buffer": 0, "byteOffset": len(data), "byteLength": array.nbytes})
            data += array.tobytes()
    document = {
        "asset": {"version": "2.0"},
        "scene": 0,
        "scenes": [{"nodes": list(range(len(nodes)))}],
        "nodes": nodes,
        "meshes": [
            {"primitives": [{"attributes": {"POSITION": first}, "indices": first + 1}]}
            for first in range(0, len(accessors), 2)
        ],
        "accessors": accessors,
        "bufferViews": views,
        "buffers": [{"byteLength": len(data)}],
    }
    text = json.dumps(document).encode()
    text += b" " * (-len(text) % 4)
    chunks = b"".join(
        struct.pack("<I", len(chunk)) + kind + chunk for kind, chunk in [(b"JSON", text), (b"BIN\0", bytes(data))]
    )
    path.write_bytes(b"glTF" + struct.pack("<II", 2, 12 + len(chunks)) + chunks)


def write_bolts(path: Path, count: int) -> None:
    side = int(np.ceil(np.sqrt(count)))
    reach = (side + 2) / np.sqrt(2)
    plate = turned(np.array([0, reach, reach, 0]), np.array([0.05, 0.05, 0.55, 0.55]), 4)
    eighth_turn = [0, np.sin(np.pi / 8), 0, np.cos(np.pi / 8)]
    nodes: list[dict[str, Any]] = [
        {"name": "plate", "mesh": 1, "rotation": eighth_turn, "translation": [side / 2, 0, side / 2]}
    ]
    nodes += [
        {"name": f"bolt:{index + 1}", "mesh": 0, "translation": [index % side, 0, index // side]}
        for index in range(count)
    ]
    write_glb(path, [bolt(), plate], nodes)


def write_cells(path: Path, count: int) -> None:
    """Touching quadrilaterals with names of four to six letters."""
    side = int(np.ceil(np.sqrt(count)))
    random = np.random.default_rng(1)
    grid = np.indices((side + 1, side + 1)).transpose(1, 2, 0)
    corners = (grid + random.uniform(-0.3, 0.3, grid.shape)) * 2 / side + [10, 45]
    features = []
    for index in range(count):
        y, x = divmod(index, side)
        ring = corners[[x, x + 1, x + 1, x, x], [y, y, y + 1, y + 1, y]]
        name = "".join(random.choice(list("adeiklmnorstu"), random.integers(4, 7)))
        geometry = {"type": "Polygon", "coordinates": [ring.tolist()]}
        features.append({"type": "Feature", "properties": {"name": name}, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))


def write_files(folder: Path) -> None:
    for rings in [32, 256]:
        nodes = [{"name": f"rock {chr(ord('A') + number)}", "mesh": number} for number in range(ROCK_COUNT)]
        write_glb(folder / f"rocks-{rings}.glb", [rock(number, rings) for number in range(ROCK_COUNT)], nodes)
    for count in [2000, 20_000]:
        write_bolts(folder / f"bolts-{count}.glb", count)
    for count in [500, 5000, 50_000]:
        write_cells(folder / f"cells-{count}.geojson", count)


def time_pyvista(path: Path) -> None:
    import pyvista

    start = time.perf_counter()
    library: Any = pyvista
    plotter = library.Plotter(off_screen=True, window_size=[1280, 800])
    plotter.add_mesh(library.read(path))
    plotter.screenshot(path.with_suffix(".png"))
    print(time.perf_counter() - start)


def measure(command: list[str]) -> None:
    start = time.perf_counter()
    process = subprocess.Popen(command)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(1)
    print(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def main(job: str, arguments: list[str]) -> None:
    if job == "files":
        write_files(Path(arguments[0]))
    elif job == "pyvista":
        time_pyvista(Path(arguments[0]))
    else:
        measure(arguments)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
