"""The lines of a built-in sheet that one of its results does not need.

Those sheets define no functions, and state their limits by `require`, by a sheet that they use or
within a numerical function. All those are kept. In a user's sheet any line may be what refuses a
point, so none is left out.
"""

import ast
import re
from collections.abc import Sequence
from functools import lru_cache

from kwantyl.sheet.source import Sheet
from kwantyl.sheet.syntax import names_in, nodes_in

_ONLY_PRINT = frozenset(
    {"assume", "chart", "check", "figure", "heading", "markdown", "table", "text", "warn"}
)
_OF_A_FORMULA = frozenset(
    {"given", "Phi", "Phi_inv", "abs", "cos", "exp", "log", "max", "min", "sin", "sqrt", "tan"}
)


@lru_cache(maxsize=256)
def needless_lines(sheet: Sheet, result: str, supplied: frozenset[str]) -> frozenset[ast.stmt]:
    """Of those up to the result's last assignment. An input that is `supplied` is still checked."""
    if not sheet.file.built_in:
        return frozenset()
    needed = {result, *supplied}
    needless: set[ast.stmt] = set()

    def is_needed(statement: ast.stmt) -> bool:
        match statement:
            case ast.Expr(ast.Call(ast.Name(word))) if word in _ONLY_PRINT:
                return False
            case ast.Assign([ast.Name(name)]) if name not in needed and _is_a_formula(statement):
                return False
            case ast.ImportFrom(_, names):
                return any((each.asname or each.name) in needed for each in names)
            case ast.If(test, body, orelse):
                if is_taken := sift([*body, *orelse]):
                    needed.update(names_in([test]))
                return is_taken
        needed.update(_mentioned(statement))
        return True

    def sift(statements: Sequence[ast.stmt]) -> bool:
        needless.update(each for each in reversed(statements) if not is_needed(each))
        return not needless.issuperset(statements)

    statements = sheet.statements[: sheet.statements.index(sheet.last_assignment(result)) + 1]
    sift(statements)
    return frozenset(needless)


@lru_cache(maxsize=4096)
def _is_a_formula(statement: ast.stmt) -> bool:
    calls = (each.func for each in nodes_in([statement]) if isinstance(each, ast.Call))
    return all(getattr(each, "id", "") in _OF_A_FORMULA for each in calls)


@lru_cache(maxsize=4096)
def _mentioned(statement: ast.stmt) -> list[str]:
    """Also in a text, which a refusal fills in."""
    nodes = list(nodes_in([statement]))
    texts = (x.value for x in nodes if isinstance(x, ast.Constant) and isinstance(x.value, str))
    named = [x.id for x in nodes if isinstance(x, ast.Name)]
    return named + re.findall(r"\{(\w+)\}", " ".join(texts))
