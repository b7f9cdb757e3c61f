"""Presses Ctrl-C on code that would otherwise run for long."""

import _thread
import signal
import sys
import threading
from contextlib import contextmanager

import pytest


@contextmanager
def stopped_by_ctrl_c():
    presses = []

    def press_after(seconds):
        presses.append(threading.Timer(seconds, _thread.interrupt_main))
        presses[-1].start()

    def press_again_if_lost(lost):
        """Python drops an interrupt that lands in a finaliser."""
        if lost.exc_type is KeyboardInterrupt:
            press_after(0.01)
        else:
            hook(lost)

    # A shell's background job ignores SIGINT, and Python then sets no handler for it.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    hook, sys.unraisablehook = sys.unraisablehook, press_again_if_lost
    press_after(0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        presses[-1].cancel()
        sys.unraisablehook = hook
        signal.signal(signal.SIGINT, handler)
