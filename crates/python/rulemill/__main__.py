"""The `rulemill` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The command handles Ctrl-C itself. Python already ignores SIGPIPE, as a Rust program does.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["rulemill", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
