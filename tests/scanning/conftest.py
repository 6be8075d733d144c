import shutil

import pytest

from tests.scanning.printed_class import PrintedClass


@pytest.fixture(scope="session")
def printed(tmp_path_factory):
    return PrintedClass.make(tmp_path_factory.mktemp("printed"))


@pytest.fixture
def folder(printed, tmp_path):
    """A copy of the exam, with nothing scanned."""
    return shutil.copytree(printed.folder, tmp_path / "exam")
