"""Turns the STEP or IGES file on standard input into a GLB file on standard output. mixlabel runs it."""

import os
import sys

NOT_INSTALLED = 3
# A face strays from its triangles by at most this share of an edge's length, and this many radians.
LINEAR_TOLERANCE = 0.02
ANGULAR_TOLERANCE = 0.35


def main(file_type: str) -> int:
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
    converted = load(
        sys.stdin.buffer.read(),
        file_type="iges" if file_type == "iges" else "step",
        tol_linear=LINEAR_TOLERANCE,
        tol_angular=ANGULAR_TOLERANCE,
        tol_relative=True,
    )
    with output:
        output.write(converted)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
