import pytest
from hypothesis import HealthCheck, settings

from safestrat._core import kernels

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("long", settings.get_profile("quick"), max_examples=3000)
settings.load_profile("quick")


@pytest.fixture(params=kernels.available())
def instruction_set(request):
    """Runs the test once for each instruction set that this processor has."""
    before = kernels.active()
    kernels.activate(request.param)
    yield request.param
    kernels.activate(before)
