"""The `epilag` program."""

import os
import shutil
import signal
import sys
import sysconfig

from . import _native


def main() -> None:
    # Ctrl-C ends the program at once, as it does the native one. Its work is saved as it goes.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    program = sys.argv[0]
    if program.endswith("__main__.py"):
        program = shutil.which("epilag") or os.path.join(sysconfig.get_path("scripts"), "epilag")
    sys.exit(_native.main(program, sys.argv[1:]))


if __name__ == "__main__":
    main()
