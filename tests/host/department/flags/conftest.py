import pytest

from testkit.flag_office import Office


@pytest.fixture(params=["sqlite", "postgresql"])
def office(request, tmp_path):
    url = None
    if request.param == "postgresql":
        url = request.getfixturevalue("postgresql").new_database()
    with Office(tmp_path, url) as office:
        yield office
