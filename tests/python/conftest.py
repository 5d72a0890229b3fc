"""Runs the mech command on scenes that the tests write."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


class Mech:
    """The command at MECH_BIN, run in a folder that holds the scene."""

    def __init__(self, folder):
        self.folder = folder
        self.binary = Path(os.environ.get("MECH_BIN", ROOT / "target/release/mech")).resolve()

    def command(self, scene, arguments, verb="run", name="scene.scn"):
        (self.folder / name).write_text(scene, encoding="utf-8")
        return [self.binary, verb, name, *arguments.split()]

    def run(self, scene, arguments, status=0, verb="run", name="scene.scn", **options):
        command = self.command(scene, arguments, verb, name)
        done = subprocess.run(
            command, cwd=self.folder, capture_output=True, text=True, timeout=120, check=False, **options
        )
        assert done.returncode == status, done.stderr
        return done

    def out(self, scene, arguments="", **options):
        """The folder of results."""
        self.run(scene, f"{arguments} --out out", **options)
        return self.folder / "out"


@pytest.fixture
def mech(tmp_path):
    return Mech(tmp_path)
