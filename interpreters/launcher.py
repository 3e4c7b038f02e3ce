"""Starts `combi`. This is outside that package, because importing any part of it loads the whole library first."""

import os
import signal

_INTERRUPTED = 128 + signal.SIGINT


def launch() -> None:
    """While Python is loading the library, and again while it is exiting, Ctrl-C simply ends the process."""
    running = signal.getsignal(signal.SIGINT)
    idle = signal.SIG_DFL if running is signal.default_int_handler else running  # a background job ignores it
    signal.signal(signal.SIGINT, idle)
    from combi.cli import main

    try:
        try:
            signal.signal(signal.SIGINT, running)
            main()
        finally:
            signal.signal(signal.SIGINT, idle)
    except (KeyboardInterrupt, SystemExit) as ending:
        if os.name == "posix" and getattr(ending, "code", _INTERRUPTED) == _INTERRUPTED:
            # A shell stops its own loop or script only if the command died of the signal.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        raise
