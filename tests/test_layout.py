import ast
import graphlib
from pathlib import Path

import workbench

PACKAGE = Path(workbench.__file__).parent
# A module may import from its own part and from those on earlier lines.
LAYERS = [
    {"messages"},
    {"physics"},
    {"quantities"},
    {"reading"},
    {"data", "models"},
    {"prediction"},
    {"fitting"},
    {"auditing", "comparison", "verification"},
    {"plotting", "exporting"},
    {"report"},
    {"api"},
    {"cli"},
]
RANK = {part: rank for rank, parts in enumerate(LAYERS) for part in parts}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}".split(".") for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_imports_point_one_way():
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imports(path) if own in RANK else ():
            if name[0] == "workbench" and name[1:] and name[1] not in (own, "__version__"):
                assert RANK[name[1]] < RANK[own], f"{path} imports {name[1]}"
            assert name[0] != "CoolProp" or path.name == "fluids.py"


def test_the_public_names_exist_and_are_documented():
    manual = (PACKAGE.parent / "docs" / "commands.md").read_text("utf-8")
    for name in workbench.__all__:
        assert getattr(workbench, name).__doc__
        assert f"`{name}" in manual


def test_no_modules_import_each_other_in_a_circle():
    modules = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    modules = {name.removesuffix(".__init__"): path for name, path in modules.items() if name != "workbench.__init__"}
    needs = {
        module: {
            next((one for one in (".".join(name), ".".join(name[:-1])) if one in modules), "") for name in imports(path)
        }
        for module, path in modules.items()
    }
    graphlib.TopologicalSorter(needs).prepare()
    assert "workbench.fitting.request" in needs["workbench.fitting.recipe"]
