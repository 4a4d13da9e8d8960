import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from isochore.store.memo import Memo


def test_a_value_is_made_once_and_holds_up_no_other_key():
    memo, started, release, made = Memo(), threading.Event(), threading.Event(), []

    def slow():
        started.set()
        assert release.wait(60)
        made.append(object())
        return made[-1]

    with ThreadPoolExecutor(8) as pool:
        futures = [pool.submit(memo.get, "slow", slow) for _ in range(8)]
        assert started.wait(60)
        assert memo.get("quick", lambda: 1) == 1
        release.set()
    assert len(made) == 1
    assert {future.result() for future in futures} == set(made)


def test_the_value_used_longest_ago_goes_first():
    memo = Memo(2)
    for key in "abac":
        memo.get(key, object)
    assert [key in memo for key in "abc"] == [True, False, True]


def test_a_failure_is_not_kept():
    memo = Memo()
    with pytest.raises(ZeroDivisionError):
        memo.get("key", lambda: 1 / 0)
    assert memo.get("key", lambda: 2) == 2
