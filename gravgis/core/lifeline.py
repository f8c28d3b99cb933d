"""Stopping when the program that started us closes our standard input, or dies."""

from __future__ import annotations

import _thread
import os
import threading
import time

EXIT_CANCELLED = 130

_GRACE_S = 2.0  # for tidying up; compiled code cannot be interrupted


def stop_when_stdin_closes() -> None:
    # On Windows a thread that waits on the standard input blocks the loading of DLLs, so wait on a copy.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        while os.read(pipe, 1024):
            pass
        _thread.interrupt_main()
        time.sleep(_GRACE_S)
        os._exit(EXIT_CANCELLED)

    threading.Thread(target=watch, daemon=True).start()
