"""No test can try a publisher, so each address is written out here a second time."""

import pytest

from ppglab._transfer import batch
from ppglab._transfer.network import Failure
from ppglab.datasets import DataUnavailable, fetch, physionet
from ppglab.datasets.catalogue import CATALOGUE

WRIST = "aistairc/One_Month_Wrist_PPG_Dataset"
COMMIT = "28cd29ce38f906ad79b9ff80256742c122990aa9"


def on_physionet(path):
    return [
        f"https://physionet-open.s3.amazonaws.com/{path}",
        f"https://physionet.org/files/{path}",
    ]


FIRST_REQUESTS = {
    ("bidmc", "1"): on_physionet("bidmc/1.0.0/bidmc_csv/bidmc_01_Signals.csv"),
    ("bidmc-breaths", "1"): on_physionet("bidmc/1.0.0/bidmc_csv/bidmc_01_Breaths.csv"),
    ("mitdb", "203"): on_physionet("mitdb/1.0.0/203.atr"),
    ("mimic", "6"): on_physionet("mimic4wdb/0.1.0/waves/p100/p10020306/83404654/83404654_0006.hea"),
    ("exercise", "s3_walk"): on_physionet("wrist/1.0.0/SHA256SUMS.txt"),
    ("nstdb", "118e06"): on_physionet("nstdb/1.0.0/SHA256SUMS.txt"),
    ("ppg-bp", None): ["https://ndownloader.figshare.com/files/9441097"],
    ("wrist", None): [
        f"https://codeload.github.com/{WRIST}/zip/{COMMIT}",
        f"https://raw.githubusercontent.com/{WRIST}/{COMMIT}/"
        "A1/week1/session1/2023_01_17_10_46_04/processed.csv",
    ],
}


@pytest.fixture
def asked(monkeypatch, tmp_path):
    """The addresses that would have been requested. Nothing is sent."""
    addresses = []

    def refuse(address, start):
        addresses.append(address)
        raise Failure("refused")

    monkeypatch.setattr(batch.network, "request", refuse)
    monkeypatch.setattr(batch.network, "is_black_hole", lambda _: False)
    monkeypatch.setattr(batch, "CONNECTIONS", 1)
    monkeypatch.setenv("PPGLAB_CACHE", str(tmp_path))
    for name in ("PPGLAB_OFFLINE", "PPGLAB_DATA", "PPGLAB_MIRROR"):
        monkeypatch.delenv(name, raising=False)
    return addresses


@pytest.mark.parametrize(("name", "record"), FIRST_REQUESTS)
def test_a_set_is_asked_for_at_its_addresses_in_order(asked, name, record):
    with pytest.raises(DataUnavailable):
        fetch(name, record)
    assert asked == FIRST_REQUESTS[name, record]


def test_every_offered_set_is_pinned():
    offered = {name for name, entry in CATALOGUE.items() if entry.address}
    assert {name for name, _ in FIRST_REQUESTS} == offered
    assert CATALOGUE["ppg-bp"].files() == {"ppg-bp.zip": "md5:3b8eae44f45799aeb3c5f55af8589828"}


def test_any_physionet_record_starts_from_its_checksum_list(asked):
    with pytest.raises(DataUnavailable):
        physionet.record("incartdb", "I20")
    assert asked == on_physionet("incartdb/1.0.0/SHA256SUMS.txt")
