import os
from pathlib import Path

import pytest

from oprisk import synthesize
from oprisk.publishing import cache


def test_a_result_is_computed_once_per_key_and_again_if_damaged():
    numbers = iter(range(9))
    assert [cache.remember(key, numbers.__next__) for key in "aba"] == [0, 1, 0]
    for path in Path(os.environ["OPRISK_CACHE"]).iterdir():
        path.write_bytes(path.read_bytes()[:-1])
    assert cache.remember("a", numbers.__next__) == 2


def test_a_failed_run_stores_nothing():
    with pytest.raises(ZeroDivisionError):
        cache.remember("a", lambda: 1 / 0)
    assert cache.remember("a", lambda: 5) == 5


def test_arguments_and_code_are_in_the_key(monkeypatch, tmp_path):
    def stored():
        return sum(not path.suffix for path in Path(os.environ["OPRISK_CACHE"]).iterdir())

    monkeypatch.setattr(cache, "PACKAGE", tmp_path)
    monkeypatch.setattr(cache, "fingerprint", cache.fingerprint.__wrapped__)
    for seed, code, expected in [(0, "a", 1), (0, "a", 1), (1, "a", 2), (1, "b", 3)]:
        (tmp_path / "module.py").write_text(code)
        assert cache.cached(synthesize, [1], 200, 2, seed=seed).equals(
            synthesize([1], 200, 2, seed=seed)
        )
        assert stored() == expected
