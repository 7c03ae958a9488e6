"""Work that would not fit in memory is refused with its estimate, and never ends in a traceback."""

import sys

import pytest

from synthdash import AssemblyModel, InputError, PairingModel, assembly
from synthdash.cli import main, pair
from synthdash.core import memory
from synthdash.io import free_memory
from synthdash.pairing.generation.memory_estimate import generation_bytes
from tests.parallel.cases import assembly_model

V2, V1 = "0::/job/step\n", "3:cpu:/\n4:memory:/job\n0::/\n"
LIMITED = {"job/step/memory.max": "max", "job/memory.max": "4000", "job/memory.current": "1500"}


@pytest.mark.parametrize(
    ("groups", "files", "swap", "free"),
    [
        (V2, {}, 1, 9 * 1024),
        (V2, LIMITED, 0, 2500),
        (V2, LIMITED | {"job/memory.stat": "anon 900\ninactive_file 600"}, 0, 3100),
        (V2, LIMITED | {"job/memory.swap.max": "0", "job/memory.swap.current": "0"}, 5, 2500),
        (V2, {"memory.max": "700", "memory.current": "900"}, 0, 0),
        (V1, {"memory/memory.limit_in_bytes": "90", "memory/memory.usage_in_bytes": "20"}, 0, 70),
    ],
)
def test_the_tightest_limit_counts(tmp_path, monkeypatch, groups, files, swap, free):
    machine = {"meminfo": f"MemAvailable: 8 kB\nSwapFree: {swap} kB", "self/cgroup": groups}
    for name, text in (files | machine).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    monkeypatch.setattr(free_memory, "_PROC", tmp_path)
    monkeypatch.setattr(free_memory, "_CGROUPS", tmp_path)
    assert memory.available_bytes() == free


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
def test_a_cap_on_addresses_counts_less_what_is_taken(monkeypatch):
    import psutil

    cap = psutil.Process().memory_info().vms + 10**8
    monkeypatch.setattr("resource.getrlimit", lambda _: (cap, cap))
    assert memory.available_bytes() == pytest.approx(10**8, rel=0.2)


def test_a_large_pairing_is_solved_and_not_generated(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "_probe", lambda: 4 * 10**9)
    model = PairingModel.example("toy", size_a=75_000_000, size_b=60_000_000)
    with pytest.raises(InputError, match=r"size: generating .* GB of memory, and 4\.0 GB is"):
        model.save(tmp_path / "out", population=True)
    assert not (tmp_path / "out").exists()
    model.save(tmp_path / "out")


def test_the_estimate_is_of_the_order_of_the_tables():
    model = PairingModel.example("toy")
    held = sum(table.memory_usage().sum() for table in model.population[:3])
    assert held < generation_bytes(model.result, model.sample_a, model.sample_b) < 2.5 * held


def test_a_large_assembly_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "_probe", lambda: 10**9)
    tables = {
        name: table.assign(count=table["count"] * 200_000) if "count" in table else table
        for name, table in assembly_model().problem.tables.items()
    }
    with pytest.raises(InputError, match=r"\.csv: assembling .* 1\.0 GB is available\. Use small"):
        AssemblyModel(assembly.Problem(tables)).solve()


def test_running_out_all_the_same_is_a_short_message(monkeypatch, capsys):
    monkeypatch.setattr(pair, "run", lambda _: bytearray(2**62))
    assert main(["pair", "problem.json", "--out", "out"]) == 2
    assert capsys.readouterr().err.startswith("synthdash: pair ran out of memory.")
