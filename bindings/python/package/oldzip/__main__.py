"""The `oldzip` program."""

import os
import signal
import sys

from . import _native

_STANDARD_ERROR = 2


def main() -> int:
    """Runs the program as if it had been started without Python, and returns its exit code."""
    # Python's own handler would put Ctrl-C off until the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # If a standard stream is closed, the next file opened would take its number and its output.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= _STANDARD_ERROR:
        pass
    os.close(descriptor)
    return _native.main(["oldzip", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
