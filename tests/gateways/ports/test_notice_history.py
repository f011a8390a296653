from gateways.ports.notice_history import MAX_NOTICES, NoticeHistory
from gateways.ports.notices import WARNING, Notice

NOTICE = Notice(WARNING, "cause", "remedy")


def add(history, port):
    history.add(0, port, "peer", NOTICE)


def test_a_flood_from_one_login_displaces_only_its_own_notices():
    history = NoticeHistory()
    add(history, "QUIET")
    for _ in range(MAX_NOTICES + 5):
        add(history, "FLOOD")
    add(history, "LATE")

    assert [kept.number for kept in history.newest_first("quiet")] == [1]
    assert [kept.number for kept in history.newest_first("FLOOD")][-1] == 2 + 7
    assert (len(list(history.newest_first(""))), history.dropped) == (MAX_NOTICES, 7)


def test_a_flood_of_new_names_is_bounded_too():
    history = NoticeHistory()
    for i in range(MAX_NOTICES + 5):
        add(history, f"NAME{i}")

    numbers = [kept.number for kept in history.newest_first("")]
    assert numbers == [*range(MAX_NOTICES + 5, 5, -1)]
