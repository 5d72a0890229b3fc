import math
import os
import shutil
import signal
import time

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import mech
from mech import _sweep


def test_a_sweep_has_a_row_for_each_combination_and_keeps_failures(oscillator, capsys):
    values = {"c.stiffness": [100, -1, 400], "c.referenceLength": [1, 1.05]}
    table = mech.sweep(oscillator, values, time=0.1, measure=lambda run: {"peak": run.sensors["length"].max()})
    assert table["c.stiffness"].tolist() == [100, 100, -1, -1, 400, 400]
    good = table[table.error == ""]
    expected = [rest + (1.1 - rest) * math.cos(w / 10) for w in (10, 20) for rest in (1, 1.05)]
    assert good.length.tolist() == pytest.approx(expected, abs=1e-7)
    assert good.peak.tolist() == [1.1] * 4
    assert table.error[2].startswith("InputError") and "stiffness" in table.error[2]
    assert "6/6" in capsys.readouterr().err


def test_no_column_takes_the_place_of_another():
    netlist = [mech.Mass("M", "P", M=1), mech.Damper("A", ("#", "P"), A=1)]
    table = mech.sweep(
        netlist, {"M.velocity": [1, 2]}, time=0.01, measure=lambda run: {"M.velocity": 3, "error": 4}, progress=False
    )
    assert table["M.velocity"].tolist() == [1, 2]
    assert table["M.velocity.end"].tolist() == pytest.approx([math.exp(-0.01), 2 * math.exp(-0.01)])
    assert table.loc[0, ["M.velocity.measured", "error.measured", "error"]].tolist() == [3, 4, ""]


def test_a_sweep_gives_each_warning_once(oscillator):
    with pytest.warns(mech.InputWarning, match="(?s)order.*2 of the sweep's 4 runs, first in row 2") as caught:
        mech.sweep(oscillator, {"BDFOdeSolver.order": [2, 7], "c.damping": [0, 1]}, steps=1, progress=False)
    assert [it.filename for it in caught] == [__file__]
    with pytest.warns(mech.InputWarning, match="every run.*gives way to totalMass"):
        assert mech.sweep(oscillator, {"UniformMass.vertexMass": [1, 2]}, progress=False).error.all()


def test_a_cluster_that_loses_a_worker_gives_the_local_table(solid, oscillator, tmp_path, monkeypatch):
    values = {"mass.massDensity": [10 * i for i in range(1, 13)], "BDFOdeSolver.order": [1, 2]}
    local = mech.sweep(solid, values, steps=30, measure=lambda run: {"low": run.sensors["tip"].min()}, progress=False)
    marks = tmp_path / "marks"
    marks.mkdir()

    def measure_and_end_one_worker(run):
        (marks / f"{time.monotonic_ns()}-{os.getpid()}").touch()
        if len(list(marks.iterdir())) >= 6:
            try:
                (marks / "ended").touch(exist_ok=False)
                os.kill(os.getpid(), signal.SIGKILL)
            except FileExistsError:
                pass
        return {"low": run.sensors["tip"].min()}

    # The workers share this disk, so the files go once they are packed.
    def pack_and_remove(*arguments, pack=_sweep._with_files):
        job = pack(*arguments)
        monkeypatch.undo()
        shutil.rmtree(solid.parent / "meshes")
        solid.unlink()
        return job

    monkeypatch.setattr(_sweep, "_with_files", pack_and_remove)
    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **options) as cluster, Client(cluster) as client:
        remote = mech.sweep(solid, values, steps=30, measure=measure_and_end_one_worker, client=client, progress=False)
        with pytest.warns(mech.InputWarning, match="order"):
            mech.sweep(oscillator, {"BDFOdeSolver.order": [7]}, steps=1, client=client, progress=False)
    assert (marks / "ended").exists()
    assert (local.error == "").all() and local.low.nunique() == 24
    pd.testing.assert_frame_equal(remote, local, check_exact=True)
