"""A second reader of DXF for the tests on real drawings.

audit_dxf.py ORIGINAL          prints a table of tags on its geometry
audit_dxf.py ORIGINAL WRITTEN  fails if WRITTEN lost or broke anything, and prints its new texts
"""

import json
import random
import sys

import ezdxf
from ezdxf import path


def print_tags(original: str) -> None:
    shapes = ezdxf.readfile(original).modelspace().query("LINE ARC CIRCLE LWPOLYLINE ELLIPSE SPLINE")
    lines = [line for line in (list(path.make_path(shape).flattening(0.01)) for shape in shapes) if len(line) > 1]
    rng = random.Random(1)
    print("name,x,y")
    for number in range(1, 151):
        line = rng.choice(lines)
        index = rng.randrange(1, len(line))
        point = line[index - 1].lerp(line[index], rng.random())
        print(f"P-{number:03},{point.x},{point.y}")


def audit(original: str, written: str) -> None:
    before, after = ezdxf.readfile(original), ezdxf.readfile(written)
    handles = {entity.dxf.handle for entity in before.modelspace()}
    for block in before.blocks:
        kept = [entity for entity in after.blocks[block.name] if entity.dxf.get("layer") != "CALLOUTS"]
        assert [entity.dxftype() for entity in block] == [entity.dxftype() for entity in kept], block.name
    assert handles <= {entity.dxf.handle for entity in after.modelspace()}
    assert "CALLOUTS" in after.layers
    old, new = before.audit(), after.audit()
    assert len(new.errors) <= len(old.errors) and len(new.fixes) <= len(old.fixes)
    print(json.dumps([text.dxf.text for text in after.modelspace().query('TEXT[layer=="CALLOUTS"]')]))


if __name__ == "__main__":
    if len(sys.argv) == 2:
        print_tags(sys.argv[1])
    else:
        audit(sys.argv[1], sys.argv[2])
