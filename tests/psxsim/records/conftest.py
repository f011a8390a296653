from types import SimpleNamespace

import pytest

from tests.support.days.records import record_a_day


@pytest.fixture(scope="session")
def day(tmp_path_factory):
    data = tmp_path_factory.mktemp("data")
    ouch, itch, reports = record_a_day(data)
    (journal,) = data.glob("*.journal")
    return SimpleNamespace(data=data, journal=journal, ouch=ouch, itch=itch, reports=reports)
