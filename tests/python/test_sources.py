"""Rules for the source itself: no imports in a circle, and no decision taken on the text of a message."""

import ast
import graphlib
import re

import pytest
from conftest import ROOT

CRATES = sorted((ROOT / "crates").iterdir())
PACKAGE = ROOT / "crates/mech-python/python/mech"


def circle(imports):
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def code(file):
    """A Rust file without its comments and its tests."""
    return re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\s*mod \w+ \{", file.read_text())[0])


def paths(text):
    """Each path that starts with `crate` or `super`, with the braces of a `use` multiplied out."""
    for start in re.finditer(r"(?<![\w:$])(?:crate|super)::", text):
        open_braces, path, is_joined = [], [], False
        for word in re.finditer(r"\w+|::|\S", text[start.start() :]):
            if word[0] == "{" and is_joined:
                open_braces.append(path.copy())
            elif word[0] in ",}" and open_braces:
                yield path
                path = open_braces[-1].copy() if word[0] == "," else open_braces.pop()
            elif word[0].isidentifier() or word[0] == "*":
                path = [*path, word[0]]
            elif word[0] != "::":
                break
            is_joined = word[0] == "::"
        yield path


def rust_imports(source):
    """The modules that each module names. A module and those inside it are one whole, and may name each other."""
    files = {
        tuple(part for part in file.relative_to(source).with_suffix("").parts if part not in ("mod", "lib")): file
        for file in source.rglob("*.rs")
        if file.stem != "tests"
    }
    imports = {}
    for module, file in files.items():
        for path in paths(code(file)):
            ups = path.count("super")
            full = (*module[: len(module) - ups], *path[ups:]) if ups else tuple(path[1:])
            named = next((full[:n] for n in range(len(full), 0, -1) if full[:n] in files), ())
            if named[: len(module)] != module[: len(named)]:
                imports.setdefault("/".join(module), set()).add("/".join(named))
    return imports


def python_imports(package):
    """The modules that each module imports, within functions too."""
    return {
        file.stem: {
            name
            for node in ast.walk(ast.parse(file.read_text()))
            if isinstance(node, ast.ImportFrom) and node.level
            for name in ([node.module] if node.module else [alias.name for alias in node.names])
        }
        for file in package.glob("*.py")
    }


@pytest.mark.parametrize("crate", CRATES, ids=lambda crate: crate.name)
def test_no_rust_files_import_each_other_in_a_circle(crate):
    assert circle(rust_imports(crate / "src")) is None


def test_no_python_modules_import_each_other_in_a_circle():
    assert circle(python_imports(PACKAGE)) is None


def test_a_circle_is_found(tmp_path):
    (tmp_path / "a").mkdir()
    for name, text in {
        "a/mod.rs": "use crate::a::one::One;",
        "a/one.rs": "use super::{Whole, two::{self, Two}};",
        "a/two.rs": "fn f() { crate::b::g() }",
        "b.rs": "use crate::{Error, a::one::One};",
        "x.py": "from . import y",
        "y.py": "def f():\n    from .x import g",
    }.items():
        (tmp_path / name).write_text(text)
    assert set(circle(rust_imports(tmp_path))) == {"a/one", "a/two", "b"}
    assert set(circle(python_imports(tmp_path))) == {"x", "y"}


def test_no_decision_rests_on_the_text_of_a_message():
    text = r"\.(?:message|reason|remedy|to_string\(\))\s*"
    comparison = re.compile(text + r"(?:[=!]=\s*[\"A-Z]|\.(?:contains|starts_with|ends_with)\()")
    files = [file for crate in CRATES for file in (crate / "src").rglob("*.rs") if file.stem != "tests"]
    assert [file for file in files if comparison.search(code(file))] == []
