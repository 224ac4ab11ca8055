"""Fixtures that several test files share."""

import shutil

import pytest

from browser import chromium, visit  # noqa: F401
from programs import make


@pytest.fixture(scope="session")
def prefix(tmp_path_factory):
    """What `make install` leaves."""
    folder = tmp_path_factory.mktemp("install") / "my prefix"
    make("install", f"PREFIX={folder}")
    yield folder
    shutil.rmtree(folder)
