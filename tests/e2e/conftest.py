import pytest

from tests.e2e.tables import grouped_rows, write_csv


@pytest.fixture
def table(tmp_path):
    """600 labelled rows with three groups of columns."""
    return write_csv(tmp_path / "table.csv", grouped_rows())
