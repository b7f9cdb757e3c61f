"""Runs code on another instruction set than the widest."""

from contextlib import contextmanager

import pytest

from safestrat._core.base import kernels


@contextmanager
def using(name):
    before = kernels.active()
    kernels.activate(name)
    try:
        yield
    finally:
        kernels.activate(before)


@pytest.fixture(params=kernels.available())
def instruction_set(request):
    """Runs the test once for each instruction set that this processor has."""
    with using(request.param):
        yield
