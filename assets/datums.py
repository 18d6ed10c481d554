"""Writes datums.csv, the shifts from geodetic datums to WGS 84, from the EPSG dataset that pyproj holds.

Usage: python assets/datums.py > assets/datums.csv
"""

import math
import re
import warnings

from pyproj import CRS, database
from pyproj.enums import PJType
from pyproj.transformer import TransformerGroup

ARC_SECOND = math.radians(1 / 3600)
# Steps that only change the form of the coordinates.
NEUTRAL_STEPS = {"pipeline", "noop", "axisswap", "unitconvert", "push", "pop", "cart", "longlat"}


def key(name: str) -> str:
    """As the reader of .prj files compares names."""
    return re.sub("[^a-z0-9]", "", name.lower().removeprefix("d_"))


def names_of(system: CRS) -> list[str]:
    """The datum's code, and its names in each dialect of WKT."""
    assert system.datum is not None
    names = {key(system.datum.name)}
    for dialect in ("WKT1_ESRI", "WKT1_GDAL"):
        names.update(key(name) for name in re.findall(r'DATUM\["([^"]*)"', system.to_wkt(dialect)))
    return [str(system.datum.to_json_dict()["id"]["code"]), *sorted(names)]


def step_shift(words: dict[str, str]) -> list[float]:
    """One step as a translation, a rotation of the position vector, and a scale."""
    x, y, z, rx, ry, rz, scale = (float(words.get(name, 0)) for name in ("x", "y", "z", "rx", "ry", "rz", "s"))
    if words.get("convention") == "coordinate_frame":
        rx, ry, rz = -rx, -ry, -rz
    # A rotation about a pivot is one about the Earth's centre and a translation.
    px, py, pz = (float(words.get(name, 0)) for name in ("px", "py", "pz"))
    x -= scale * 1e-6 * px + ARC_SECOND * (ry * pz - rz * py)
    y -= scale * 1e-6 * py + ARC_SECOND * (rz * px - rx * pz)
    z -= scale * 1e-6 * pz + ARC_SECOND * (rx * py - ry * px)
    sign = -1 if "inv" in words else 1
    return [sign * number for number in (x, y, z, rx, ry, rz, scale)]


def shift(pipeline: str) -> list[float] | None:
    """The sum of its steps, which are all small. None if it needs a grid or another method."""
    total = [0.0] * 7
    for step in pipeline.split(" step "):
        words = {name: value for name, _, value in (word.partition("=") for word in step.split())}
        if words.get("proj") in ("helmert", "molobadekas"):
            total = [a + b for a, b in zip(total, step_shift(words))]
        elif words.get("proj") not in NEUTRAL_STEPS:
            return None
    return total


def rows(system: CRS) -> list[str]:
    found = []
    for operation in TransformerGroup(system, "EPSG:4326").transformers:
        numbers = shift(operation.definition)
        if numbers is not None and operation.area_of_use is not None and operation.accuracy >= 0:
            area = ",".join(f"{side:g}" for side in operation.area_of_use.bounds)
            values = " ".join(f"{round(number, 4) + 0.0:.10g}" for number in numbers)
            found.append(f"{' '.join(names_of(system))},{area},{operation.accuracy:g},{values}")
    return list(dict.fromkeys(found))


def main() -> None:
    warnings.simplefilter("ignore")
    print("names,west,south,east,north,accuracy,shift")
    seen = set()
    for code in sorted(map(int, database.get_codes("EPSG", PJType.GEOGRAPHIC_2D_CRS))):
        system = CRS.from_epsg(code)
        if system.datum is not None and system.datum.name not in seen and system.datum.to_json_dict().get("id"):
            seen.add(system.datum.name)
            for row in rows(system):
                print(row)


if __name__ == "__main__":
    main()
