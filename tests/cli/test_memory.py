"""Which kernel the memory guard chooses. tests/hub runs it on real lessons."""

import asyncio
import logging
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest

from ppglab.cli import _memory


def emptied(monkeypatch, *kernels, restarted=()):
    """Each kernel is (megabytes, seconds since its last use, state). The limit is 2 GB."""
    now, chosen = datetime.now(UTC), []
    running = {
        index: SimpleNamespace(
            provisioner=SimpleNamespace(pid=-1 - index),
            last_activity=now - timedelta(seconds=age),
            execution_state=state,
        )
        for index, (_, age, state) in enumerate(kernels)
    }
    sizes = {-1 - index: kernel[0] * 1e6 for index, kernel in enumerate(kernels)}
    monkeypatch.setattr(_memory, "used_by", lambda pid: sizes.get(pid, 150e6 + sum(sizes.values())))

    async def empty(_, name, kernel):
        chosen.append(name)

    monkeypatch.setattr(_memory.Guard, "_empty", empty)

    async def shut_down(name):
        chosen.append(f"shut down {name}")

    manager = SimpleNamespace(
        list_kernel_ids=running.keys, get_kernel=running.get, shutdown_kernel=shut_down
    )
    guard = _memory.Guard(manager, 2_000_000_000, logging.getLogger())
    guard._emptied = dict.fromkeys(restarted, now - timedelta(hours=1))
    asyncio.run(guard.look())
    return chosen


@pytest.mark.parametrize(
    ("kernels", "expected"),
    [
        ([(450, 60, "idle"), (450, 0, "busy")], []),
        ([(450, 60, "idle"), (450, 90, "idle"), (60, 0, "idle")], [1]),
        ([(450, 60, "idle"), (450, 900, "busy"), (60, 0, "idle")], [0]),
        ([(60, 900, "idle"), (900, 60, "idle"), (450, 30, "idle")], [1]),
        ([(900, 1, "idle"), (900, 0, "busy")], []),
        ([(2500, 900, "idle")], []),
    ],
    ids=["room", "the oldest", "not a busy one", "not an empty one", "not mid-run", "not the last"],
)
def test_which_kernel_is_emptied(monkeypatch, kernels, expected):
    assert emptied(monkeypatch, *kernels) == expected


def test_a_restart_does_not_make_a_kernel_the_one_in_use(monkeypatch):
    assert emptied(monkeypatch, (950, 60, "idle"), (70, 4, "idle"), restarted=[1]) == []
    assert emptied(monkeypatch, (950, 60, "idle"), (300, 4, "idle"), restarted=[1]) == [0]


def test_many_empty_kernels_are_shut_down_oldest_first(monkeypatch):
    assert emptied(monkeypatch, *[(70, 10 + age, "idle") for age in range(15)]) == ["shut down 14"]


def test_the_limit_is_the_lowest_stated_and_a_laptop_has_none(monkeypatch, tmp_path):
    monkeypatch.setattr(_memory, "_CONTAINER_LIMITS", [tmp_path / "max", tmp_path / "absent"])
    monkeypatch.delenv("MEM_LIMIT", raising=False)
    for unlimited in ("max", str(2**63)):
        (tmp_path / "max").write_text(f"{unlimited}\n")
        assert _memory.limit() is None
    monkeypatch.setenv("MEM_LIMIT", "2000")
    assert _memory.limit() == 2000
    (tmp_path / "max").write_text("1000\n")
    assert _memory.limit() == 1000
