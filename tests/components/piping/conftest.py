import pytest

from cspmodels.components import PipingLayout
from cspmodels.media import TherminolVP1


@pytest.fixture(scope="session")
def i_field():
    """Kelly and Kearney's 30 MWe field. Each test sizes it afresh."""
    loop = {"collectors": 16, "loop_length": 784, "row_spacing": 12, "loop_flow": 7.8}
    return PipingLayout("field", TherminolVP1(), loops=44, **loop)


@pytest.fixture(scope="session")
def small_field():
    return PipingLayout("field", TherminolVP1(), loops=8)
