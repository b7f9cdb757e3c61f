"""Presses Ctrl-C on code that would otherwise run for long."""

import _thread
import signal
import threading
from contextlib import contextmanager

import pytest


@contextmanager
def stopped_by_ctrl_c():
    # A shell's background job ignores SIGINT, and Python then sets no handler for it.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press = threading.Timer(0.3, _thread.interrupt_main)
    press.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            yield
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)
