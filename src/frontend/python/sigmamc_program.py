"""Starts the program that a wheel holds.

This module is outside the package, because importing that would load NumPy.
"""

import os
import signal
import sys


def main() -> None:
    """Replaces this process by the program."""
    program = os.path.join(os.path.dirname(__file__), "sigmamc", "bin", "sigmamc")
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it
    os.execv(program, ["sigmamc", *sys.argv[1:]])
