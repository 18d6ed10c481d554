"""The `mixlabel` command."""

import os
import signal
import sys

from ._native import run_command_line


def main() -> int:
    """Runs the command line, and gives its exit code."""
    # STEP files are converted by the cascadio that is installed beside this package.
    os.environ.setdefault("MIXLABEL_PYTHON", sys.executable)
    # Python's own handler would not run until the command had ended.
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return run_command_line(["mixlabel", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
