"""The manual's commands and Python code run, its links lead somewhere, and its list of SOFA's names is current.

`cargo test` runs its Rust code.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import ROOT

import mech as package

PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").glob("*.md")])
OUR_OWN = """AutomaticLinearSolver AutomaticNewtonSolver CubicSpring DiscreteGradientSolver Felt ForceSource
    GeneralizedAlphaSolver Marker RigidBodyMass SaturatingSpring Sensor SolidForceField SpringDamper
    TractionForceField VelocitySource""".split()


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), flags=re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_and_code_run(page, mech):
    shutil.copytree(ROOT / "examples/scenes", mech.folder / "examples/scenes")
    lines = "".join(blocks(page, "sh")).replace("\\\n", " ").replace("cargo run --release --bin mech --", "mech")
    commands = [[mech.binary, *shlex.split(line, comments=True)[1:]] for line in re.findall("^mech .*", lines, re.M)]
    for command in commands + [[sys.executable, "-c", code] for code in blocks(page, "python")]:
        done = subprocess.run(command, cwd=mech.folder, capture_output=True, text=True, timeout=300, check=False)
        assert done.returncode == 0, f"{command}: {done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_list_of_sofas_components_is_current():
    """With MECH_UPDATE_DOCS set, this writes the list."""
    by_kind = {}
    for spec in (package.describe(name) for name in package.components() if name not in OUR_OWN):
        by_kind.setdefault(spec["kind"], []).extend([spec["name"], *spec["aliases"]])
    rows = "".join(f"| {kind} | {', '.join(sorted(names))} |\n" for kind, names in sorted(by_kind.items()))
    page = Path(ROOT, "docs/sofa.md")
    listed = f"<!-- names -->\n\n| Kind | Names |\n|---|---|\n{rows}\n<!-- /names -->"
    current = re.sub("<!-- names -->.*<!-- /names -->", listed, page.read_text(), flags=re.S)
    if os.environ.get("MECH_UPDATE_DOCS"):
        page.write_text(current)
    assert page.read_text() == current
