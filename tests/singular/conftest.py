import pytest
from flint import ctx


@pytest.fixture(autouse=True)
def reference_precision():
    """Balls in the tests have 600 bits. Under Hypothesis too, as the setting never changes."""
    saved, ctx.prec = ctx.prec, 600
    yield
    ctx.prec = saved
