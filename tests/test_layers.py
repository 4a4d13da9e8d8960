"""Imports point one way, as docs/architecture.md says."""

import ast
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "service/isochore"
LIBRARY = "the top-level modules"
LAYERS = ["errors", "numerics", "equations", "thermo", "store", "fitting", "tables", LIBRARY, "api", "cli"]


def layer(name):
    return LAYERS.index({"__main__": "cli"}.get(name, name if name in LAYERS else LIBRARY))


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        else:
            continue
        yield from (f"{name}.".split(".")[1] for name in names if name.split(".")[0] == "isochore")


def test_no_module_imports_from_a_later_layer():
    imports = [
        (path.relative_to(PACKAGE), part) for path in PACKAGE.rglob("*.py") for part in imported_parts(path)
    ]
    assert len(imports) > 100
    assert [(path, part) for path, part in imports if layer(part) > layer(Path(path.parts[0]).stem)] == []
