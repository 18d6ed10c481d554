"""Prints, as JSON, two nearby places in each of some coordinate systems, and where PROJ puts them.

Usage: python proj_answers.py CODE...
"""

import json
import sys

from pyproj import CRS, Transformer


def answers(code):
    system = CRS.from_epsg(code)
    west, south, east, north = system.area_of_use.bounds
    longitude = (west + east + (360 if east < west else 0)) / 2
    latitude = (south + north) / 2
    from_degrees = Transformer.from_crs(4326, system, always_xy=True)
    to_degrees = Transformer.from_crs(system, 4326, always_xy=True)
    own = [from_degrees.transform(longitude + step, latitude + step) for step in (0, 0.01)]
    return {
        "code": code,
        "prj": system.to_wkt("WKT1_ESRI"),
        "own": own,
        "degrees": [to_degrees.transform(*place) for place in own],
    }


print(json.dumps([answers(int(code)) for code in sys.argv[1:]]))
