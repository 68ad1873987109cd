"""Starts the `holostep` command. It stands outside the package, so that it can answer Ctrl-C while that loads."""

import os
import signal


def _quit(number: int, frame: object) -> None:
    # Not an exception, which an extension module that is loading would turn into an ImportError.
    os.write(2, b"holostep: interrupted\n")
    os._exit(128 + number)


def main() -> int:
    previous = signal.getsignal(signal.SIGINT)
    if previous is signal.default_int_handler:
        signal.signal(signal.SIGINT, _quit)
    from holostep._cli.main import main as run

    signal.signal(signal.SIGINT, previous)
    return run()
