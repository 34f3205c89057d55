import os
from pathlib import Path

import pytest

from rtraim.errors import ConfigError
from rtraim.integrity.kernel import select_kernel
from tests.support.cases import replay  # noqa: F401
from tests.support.needs import missing

DATA = Path(os.environ.get("RTRAIM_DATA") or Path(__file__).parents[2] / "shared" / "data")


@pytest.fixture(scope="session")
def data():
    """The folder of other people's recordings, which docs/validation.md lists."""
    if not DATA.is_dir():
        missing("the public recordings are not here; set RTRAIM_DATA to their folder")
    return DATA


@pytest.fixture(scope="session")
def c_kernel():
    try:
        return select_kernel("c")
    except ConfigError:
        missing("the C kernel is not built")


@pytest.fixture(params=["c", "numpy"])
def kernel(request):
    return request.getfixturevalue("c_kernel") if request.param == "c" else select_kernel("numpy")
