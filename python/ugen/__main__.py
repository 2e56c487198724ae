"""The `ugen` command."""

import os
import signal
import sys

from ugen import _native


def main() -> None:
    # Python's own handler would wait for the command to return.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if name := _native.quietening_variable():
        os.environ[name] = "1"
    sys.exit(_native.command(["ugen", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
