import copy
import json
import os
import pickle

import numpy as np
import pytest

import safestrat as ss
from support import saved
from support.samples import FIXTURES, IN_FORMAT_1, IN_FORMAT_2, PROCEDURES, draw, ragged, results
from support.saved import assert_holds

FORMAT_1 = FIXTURES / "format1"
FORMAT_2 = FIXTURES / "format2"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "state"


@pytest.fixture(params=["file", "pickle", "deepcopy"])
def copied(request, path):
    def through_file(obj):
        ss.save(obj, path)
        return ss.load(path)

    return {
        "file": through_file,
        "pickle": lambda obj: pickle.loads(pickle.dumps(obj)),
        "deepcopy": copy.deepcopy,
    }[request.param]


@pytest.mark.parametrize("make", PROCEDURES.values(), ids=PROCEDURES)
def test_resuming_equals_never_having_stopped(make, copied):
    blocks = ragged(0, 1300)
    first = copied(make()).update(blocks[:90])
    resumed = copied(copied(first).update(blocks[90:1103])).update(blocks[1103:])
    assert results(resumed) == results(make().update(blocks))
    assert first.blocks == 90


def test_a_builder_resumes(copied):
    records = np.random.default_rng(0).integers(0, 2, (3, 90))
    whole, part = (ss.BlockBuilder(control=0, success=1, na={0: 1, 1: 2}) for _ in range(2))
    expected = whole.add(*records)
    done = len(part.add(*records[:, :41]))
    part = copied(part)
    assert part.add(*records[:, 41:]) == expected[done:]
    assert part.to_dict() == whole.to_dict()
    with pytest.raises(ValueError, match="third value"):
        copied(part).add(2, 1, 0)


def test_labels_keep_their_type(copied):
    labels = ["1", 1, 2.5, False, "Zürich\n\ud800", 10**30]
    mean = ss.MeanCS(dict.fromkeys(labels, 1), cells=4)
    assert [(type(label), label) for label in copied(mean).strata] == [
        (type(label), label) for label in labels
    ]


def leaves(value):
    if isinstance(value, dict | list):
        return [
            leaf
            for item in (value.values() if isinstance(value, dict) else value)
            for leaf in leaves(item)
        ]
    return [value]


@pytest.mark.parametrize("name", IN_FORMAT_1)
def test_files_of_format_1_open_and_continue(name):
    """These files and their results must never be rewritten."""
    stored = json.loads((FORMAT_1 / "results.json").read_text())
    procedure = ss.load(FORMAT_1 / f"{name}.safestrat")
    assert len(procedure.history.block) == 60
    found = procedure.update(ss.Blocks(**stored["later blocks"])).to_dict()
    expected = [pytest.approx(x) if isinstance(x, float) else x for x in leaves(stored[name])]
    assert leaves({key: found[key] for key in stored[name]}) == expected


def test_a_builder_of_format_1():
    builder = ss.load(FORMAT_1 / "builder.safestrat")
    assert builder.remarks == {"dropped, with no outcome": 1}
    assert builder.add("old", "ill", "x") == ss.Blocks(0, 2, "x", nb=2)


def test_damage_is_refused(path):
    ss.save(ss.StratumCS(cells=8).update(draw(0, 9)), path)
    content = path.read_bytes()
    for position in range(0, len(content), 13):
        flipped = content[:position] + bytes([content[position] ^ 1]) + content[position + 1 :]
        for damaged in (content[:position], flipped):
            path.write_bytes(damaged)
            with pytest.raises(ValueError, match=r"truncated|not a file saved"):
                ss.load(path)


def test_a_newer_format_asks_for_an_upgrade(path):
    ss.save(ss.SafeTest(), path)
    path.write_bytes(saved.pack(*saved.unpack(path.read_bytes()), version=5))
    with pytest.raises(ValueError, match="format 5, which is newer"):
        ss.load(path)


@pytest.mark.parametrize(
    ("array", "value"),
    [
        ("rounds.cells.hulls", 1e6),
        ("rounds.queues.ends", 999),
        ("universal.cells.sizes", 1e5),
        ("rounds.counts", -1),
        ("progress", np.nan),
    ],
)
def test_an_impossible_state_is_refused_even_with_a_good_checksum(path, array, value):
    ss.save(PROCEDURES["mean"]().update(draw(0, 30)), path)
    header, numbers = saved.unpack(path.read_bytes())
    names, lengths = zip(*header["arrays"], strict=True)
    numbers[sum(lengths[: names.index(array)])] = value
    path.write_bytes(saved.pack(header, numbers))
    with pytest.raises(ValueError, match="has been altered"):
        ss.load(path)


def test_a_failed_save_leaves_the_old_file_and_no_litter(path, monkeypatch):
    ss.save(ss.SafeTest(), path)

    def disk_full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(OSError, match="No space"):
        ss.save(ss.SafeTest().update(draw(0, 9)), path)
    assert ss.load(path).blocks == 0
    assert list(path.parent.iterdir()) == [path]


@pytest.mark.parametrize("name", PROCEDURES)
def test_the_oldest_format_that_holds_it_is_written(name, path):
    ss.save(PROCEDURES[name](), path)
    assert path.read_bytes().split()[1] == (b"1" if name in IN_FORMAT_1 else b"2")


@pytest.mark.parametrize("name", [*IN_FORMAT_2, "trial", "trial_of_tables"])
def test_files_of_format_2_open_and_continue(name):
    """These files and their results must never be rewritten."""
    stored = json.loads((FORMAT_2 / "results.json").read_text())
    loaded = ss.load(FORMAT_2 / f"{name}.safestrat")
    if isinstance(loaded, ss.Trial):
        found = loaded.look(stored["all data"]).to_dict()["comparisons"][-1]
        assert not found["average_effect"]["interval"]["empty"]
        assert_holds(found, without_corrected_figures(stored[name]))
        return
    found = loaded.update(ss.Blocks(**stored["later blocks"])).to_dict()
    expected = [pytest.approx(x) if isinstance(x, float) else x for x in leaves(stored[name])]
    assert leaves({key: found[key] for key in stored[name]}) == expected


def without_corrected_figures(stored):
    """That release estimated from the blocks alone, and its implied intervals were too narrow."""
    corrected = {"estimate", "control_rate", "treatment_rate", "risk_difference", "risk_ratio"}
    of_a_stratum = corrected if stored["effect"] == "odds_ratio" else {*corrected, "low", "high"}
    strata = [{k: v for k, v in row.items() if k not in of_a_stratum} for row in stored["strata"]]
    return {key: value for key, value in stored.items() if key not in corrected} | {
        "strata": strata
    }


@pytest.mark.filterwarnings("ignore::safestrat.DataWarning")
def test_no_impossible_state_of_a_trial_gets_through_to_the_core(path):
    header, numbers = saved.unpack((FORMAT_2 / "trial.safestrat").read_bytes())
    data, start, refused = json.loads((FORMAT_2 / "results.json").read_text())["all data"], 0, 0
    for _, length in header["arrays"][:20]:
        for offset in range(0, min(length, 12), 3):
            for value in (-3.5, 1e12, np.nan):
                altered = numbers.copy()
                altered[start + offset] = value
                path.write_bytes(saved.pack(header, altered, version=2))
                try:
                    ss.load(path).look(data)
                except ValueError:
                    refused += 1
        start += length
    assert refused > 80


@pytest.mark.skipif(not hasattr(os, "geteuid"), reason="Windows has no such groups")
def test_saving_over_a_file_keeps_its_group_and_its_mode(path):
    groups = {1234} if os.geteuid() == 0 else set(os.getgroups()) - {os.getegid()}
    if not groups:
        pytest.skip("this user has no second group")
    ss.save(ss.SafeTest(), path)
    os.chown(path, -1, min(groups))
    path.chmod(0o660)
    ss.save(ss.SafeTest(), path)
    assert (path.stat().st_gid, path.stat().st_mode & 0o777) == (min(groups), 0o660)


def test_a_read_only_file_is_refused(path):
    ss.save(ss.SafeTest(), path)
    path.chmod(0o444)
    with pytest.raises(PermissionError, match="read-only"):
        ss.save(ss.SafeCMH(), path)
    assert isinstance(ss.load(path), ss.SafeTest)


def test_the_folder_is_synced_after_the_rename(path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda fd: synced.append((os.fstat(fd).st_ino, path.exists())))
    ss.save(ss.SafeTest(), path)
    assert synced == [(path.stat().st_ino, False), (path.parent.stat().st_ino, True)]
