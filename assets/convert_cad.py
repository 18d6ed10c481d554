"""Turns the STEP or IGES file on standard input into a GLB file on standard output. mixlabel runs it."""

import json
import math
import os
import sys

NOT_INSTALLED = 3
# However small a circle is, its triangles turn by at most this many radians.
ANGULAR_TOLERANCE = 0.35
# A first, rough pass only measures the model.
ROUGH_LINEAR_TOLERANCE = 0.5
ROUGH_ANGULAR_TOLERANCE = 1.5
# Open CASCADE meshes in millimetres, and glTF is in metres.
MILLIMETRES_A_METRE = 1000.0
# In a GLB file, the length of the JSON stands here, and the JSON follows it.
JSON_LENGTH = slice(12, 16)
JSON_START = 20


def largest_part(glb: bytes) -> float:
    """The diagonal of the largest mesh, in metres. The whole model is no smaller."""
    length = int.from_bytes(glb[JSON_LENGTH], "little")
    gltf = json.loads(glb[JSON_START : JSON_START + length].decode(errors="replace") or "{}", strict=False)
    diagonals = [0.0]
    for mesh in gltf.get("meshes", []):
        boxes = [gltf["accessors"][primitive["attributes"]["POSITION"]] for primitive in mesh["primitives"]]
        low = [min((box["min"][axis] for box in boxes), default=0.0) for axis in range(3)]
        high = [max((box["max"][axis] for box in boxes), default=0.0) for axis in range(3)]
        diagonals.append(math.dist(low, high))
    return max(diagonals)


def main(file_type: str, tolerance: float) -> int:
    print("mixlabel's converter has started", file=sys.stderr, flush=True)
    # The current folder may hold anything, and no module is to come from there.
    sys.path[:] = [folder for folder in sys.path if folder]
    try:
        from cascadio import load
    except ImportError as error:
        print(error, file=sys.stderr)
        return NOT_INSTALLED

    # Open CASCADE prints its messages to standard output.
    output = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    source = sys.stdin.buffer.read()

    def convert(linear: float, angular: float, is_relative: bool) -> bytes:
        return load(
            source,
            file_type="iges" if file_type == "iges" else "step",
            tol_linear=linear,
            tol_angular=angular,
            tol_relative=is_relative,
        )

    converted = convert(ROUGH_LINEAR_TOLERANCE, ROUGH_ANGULAR_TOLERANCE, is_relative=True)
    size = largest_part(converted) * MILLIMETRES_A_METRE
    if size > 0:
        converted = convert(tolerance * size, ANGULAR_TOLERANCE, is_relative=False)
    with output:
        output.write(converted)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], float(sys.argv[2])))
