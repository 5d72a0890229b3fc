"""Runs that are stopped, killed, starved of disk or resumed."""

import json
import os
import pty
import resource
import signal
import subprocess
import sys
import time

import meshio
import pandas as pd
import pytest
from scenes import CANTILEVER, datasets

ENDLESS = "--steps 1000000000"


def motion(done):
    report = json.loads(done.stdout)
    del report["seconds"]
    return report


def contents(out):
    files = [file for file in out.rglob("*") if file.is_file() and file.name != "report.json"]
    return {file.relative_to(out): file.read_bytes() for file in files}


def saved_steps(out):
    """Opens all that was written."""
    for entry in datasets(out):
        meshio.read(out / entry["file"])
    history = pd.read_csv(out / "history.csv")
    assert history.notna().all(axis=None)
    assert (out / "index.html").read_text().endswith("</html>\n")
    return history.steps.tolist()


def stop_midway(mech, arguments, sign):
    """Sends a signal once a few more rows are written, and returns the exit status."""
    history = mech.folder / "out/history.csv"

    def rows():
        return len(history.read_text().splitlines()) if history.exists() else 0

    wanted, deadline = rows() + 4, time.monotonic() + 60
    with subprocess.Popen(mech.command(CANTILEVER, f"{ENDLESS} {arguments}"), cwd=mech.folder) as process:
        try:
            while rows() < wanted:
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.01)
            process.send_signal(sign)
            return process.wait(60)
        finally:
            process.kill()


@pytest.mark.parametrize("pause", [6, 7])
def test_a_resumed_run_writes_the_files_of_an_unbroken_one(mech, pause):
    common = "--every 3 --energy --json"
    whole = mech.run(CANTILEVER, f"--steps 20 {common} --out whole")
    mech.run(CANTILEVER, f"--steps {pause} {common} --out parts --checkpoint run.ckpt")
    for _ in range(2):
        resumed = mech.run(CANTILEVER, f"--steps {20 - pause} {common} --out parts --resume run.ckpt")
        assert motion(resumed) == motion(whole)
        assert contents(mech.folder / "parts") == contents(mech.folder / "whole")


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_leaves_a_checkpoint_and_whole_files(mech, sign):
    assert stop_midway(mech, "--every 7 --out out --checkpoint run.ckpt", sign) == 128 + sign
    steps = saved_steps(mech.folder / "out")[-1]
    resumed = mech.run(CANTILEVER, "--steps 5 --json --resume run.ckpt")
    assert motion(resumed) == motion(mech.run(CANTILEVER, f"--steps {steps + 5} --json"))


def interrupt_twice(command, folder):
    """Presses Ctrl-C once the results are open, and again when the command advises it."""
    with subprocess.Popen(command, cwd=folder, stderr=subprocess.PIPE, text=True) as process:
        try:
            deadline = time.monotonic() + 60
            while not (folder / "out/index.html").exists():
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.01)
            process.send_signal(signal.SIGINT)
            assert "second Ctrl-C" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            return process.wait(20), process.stderr.read()
        finally:
            process.kill()


def test_a_second_signal_gives_up_a_long_step_and_saves_the_last_good_state(mech):
    scene = """<Node name="root" dt="1e5"><BDFOdeSolver order="4" relativeTolerance="1e-9"/>
        <MechanicalObject size="100"/><UniformMass vertexMass="1"/><RestShapeSpringsForceField stiffness="100"/>
    </Node>"""
    status, said = interrupt_twice(mech.command(scene, "--out out --checkpoint run.ckpt"), mech.folder)
    assert status == 130 and "stopped after step 0" in said
    assert saved_steps(mech.folder / "out") == [0]
    assert motion(mech.run(scene, "--resume run.ckpt --dt 0.1 --steps 1 --json"))["time"] == 0.1


def test_a_second_signal_ends_work_that_evaluates_no_force(tmp_path):
    (tmp_path / "scene.py").write_text(
        "import time, Sofa\n"
        "class Slow(Sofa.Core.Controller):\n"
        "    def onAnimateBeginEvent(self, event): time.sleep(600)\n"
        "def createScene(root): root.addObject(Slow())\n"
    )
    status, said = interrupt_twice([sys.executable, "-m", "mech", "run", "scene.py", "--out", "out"], tmp_path)
    assert status == 130 and "within a step" in said


def test_a_killed_run_goes_on_from_its_last_checkpoint(mech):
    out = mech.out(CANTILEVER, "--steps 10 --every 5 --checkpoint run.ckpt")
    stop_midway(mech, "--every 5 --out out --resume run.ckpt --checkpoint run.ckpt", signal.SIGKILL)
    mech.out(CANTILEVER, "--steps 10 --every 5 --resume run.ckpt")
    assert saved_steps(out) == [0, 5, 10, 15, 20]


def files_up_to(size):
    """Makes writes past `size` bytes fail, as they do on a full disk."""

    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    return limit


def test_a_full_disk_spares_the_last_checkpoint(mech):
    mech.run(CANTILEVER, "--steps 3 --checkpoint run.ckpt")
    before = contents(mech.folder)
    failed = mech.run(CANTILEVER, "--resume run.ckpt --checkpoint run.ckpt", status=3, preexec_fn=files_up_to(1000))
    assert "cannot write run.ckpt" in failed.stderr
    assert contents(mech.folder) == before


def test_a_full_disk_leaves_files_that_open(mech):
    out = mech.out(CANTILEVER, ENDLESS, status=3, preexec_fn=files_up_to(80_000))
    assert len(saved_steps(out)) > 5


def test_a_failed_step_leaves_files_that_end_at_the_last_good_state(mech):
    scene = """<Node name="root" dt="0.01"><EulerImplicitSolver/>
        <MechanicalObject name="dofs" position="1 0 0"/><UniformMass totalMass="1"/>
        <Marker name="a"/><Marker name="b" object="@dofs"/>
        <SpringDamper markers="@a @b" springForceUserFunction="sqrt(0.125 - t)"/>
    </Node>"""
    out = mech.out(scene, "--every 5", status=3)
    last = json.loads((out / "report.json").read_text())["steps"]
    assert last in (12, 13)
    assert saved_steps(out) == [0, 5, 10, last]


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("cut short", lambda data: data[:-9]),
        ("damaged", lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:]),
        ("newer", lambda data: data[:16] + b"\x02" + data[17:]),
        ("not a checkpoint", lambda _: b"<Node/>"),
    ],
)
def test_a_bad_checkpoint_is_refused(mech, words, change):
    mech.run(CANTILEVER, "--steps 1 --checkpoint run.ckpt")
    file = mech.folder / "run.ckpt"
    file.write_bytes(change(file.read_bytes()))
    assert words in mech.run(CANTILEVER, "--resume run.ckpt", status=2).stderr


def test_a_checkpoint_knows_its_scene(mech):
    mech.run(CANTILEVER, "--steps 1 --checkpoint run.ckpt --out out")
    other = mech.run(CANTILEVER, "--resume run.ckpt --set solid.youngModulus=2e5", status=2)
    assert all(words in other.stderr for words in ("another scene", "youngModulus was", 'is now "200000"'))
    assert "--energy" in mech.run(CANTILEVER, "--resume run.ckpt --energy --out out", status=2).stderr
    assert "in the way" in mech.run(CANTILEVER, "--checkpoint scene.scn", status=2).stderr
    renamed = mech.run("<!-- a remark -->" + CANTILEVER, "--resume run.ckpt --steps 1 --dt 0.5 --json", name="b.scn")
    assert motion(renamed)["time"] == 0.51


def test_only_a_terminal_gets_a_progress_bar(mech):
    assert mech.run(CANTILEVER, "--steps 2000").stderr == ""
    screen, terminal = pty.openpty()
    command = mech.command(CANTILEVER, ENDLESS)
    with subprocess.Popen(command, cwd=mech.folder, stderr=terminal, env={"TERM": "xterm"}) as process:
        os.close(terminal)
        try:
            shown = b""
            while b" left" not in shown:
                shown += os.read(screen, 1000)
        finally:
            process.kill()
            os.close(screen)
