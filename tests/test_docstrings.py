"""A public function says what it does in a sentence. A method that overrides one may rely on that one's."""

import ast
import re
from pathlib import Path

import workbench

PACKAGE = Path(workbench.__file__).parent
SENTENCE = re.compile(r"(?!This |Its |As |Thus |Eqs|Rows )[A-Z][a-z-]*s\b.*[.:]$", re.DOTALL)  # "Gives ...", "Says ..."


def functions():
    """Each with whether it is a method. The commands' docstrings are their help, and a property is named by a noun."""
    for path in sorted(set(PACKAGE.rglob("*.py")) - set(PACKAGE.glob("cli/*.py"))):
        for outer in ast.parse(path.read_text("utf-8")).body:
            is_class = isinstance(outer, ast.ClassDef) and not outer.name.startswith("_")
            for node in outer.body if is_class else [outer]:
                is_public = isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
                if is_public and not any("property" in ast.unparse(one) for one in node.decorator_list):
                    yield path.relative_to(PACKAGE), node, is_class and bool(outer.bases)


def lacking():
    every = list(functions())
    explained = {node.name for path, node, _ in every if ast.get_docstring(node)}
    for path, node, may_override in every:
        text = ast.get_docstring(node)
        is_inherited = text is None and may_override and node.name in explained
        if not is_inherited and not SENTENCE.match((text or "").partition("\n\n")[0]):
            yield f"{path}:{node.lineno} {node.name}"


def test_every_public_function_opens_with_a_sentence():
    assert list(lacking()) == []
