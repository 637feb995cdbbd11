"""Searches in Python's syntax."""

import ast
from collections.abc import Iterable, Iterator


def nodes_in(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    return (inner for node in nodes for inner in ast.walk(node))


def statements_in(statements: Iterable[ast.stmt]) -> Iterator[ast.stmt]:
    """With the branches of each `if` in its place. Much quicker than going through every node."""
    for statement in statements:
        if isinstance(statement, ast.If):
            yield from statements_in([*statement.body, *statement.orelse])
        else:
            yield statement


def contains(nodes: Iterable[ast.AST], *kinds: type[ast.AST]) -> bool:
    return any(isinstance(each, kinds) for each in nodes_in(nodes))


def names_in(nodes: Iterable[ast.AST], context: type[ast.expr_context] = ast.Load) -> list[str]:
    """With repeats."""
    return [x.id for x in nodes_in(nodes) if isinstance(x, ast.Name) and isinstance(x.ctx, context)]
