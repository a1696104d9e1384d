import pytest

from tools import tables


@pytest.mark.parametrize("page", sorted(tables.DOCS.glob("*.md")), ids=lambda page: page.name)
def test_the_tables_are_current(page):
    assert page.read_text(encoding="utf-8") == tables.filled(page), "run `make docs`"
