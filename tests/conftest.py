import gc
import os
import time

import pytest

# As the command does: the libraries' million objects would otherwise be searched for garbage again and again.
gc.set_threshold(200_000)


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    if time.time() > float(os.environ.get("TESTS_END_AT", "inf")):
        pytest.skip("no time left in make quick; make test runs them")


def pytest_collection_modifyitems(items):
    """Files with slow tests go first, so that no worker is left waiting for one at the end."""
    with_slow = {item.path for item in items if item.get_closest_marker("slow")}
    items.sort(key=lambda item: item.path not in with_slow)
