"""Runs a sheet's statements in order. What cannot be printed truly is refused with its line."""

import ast
import copy
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from kwantyl.errors import InputError, suggestion
from kwantyl.formula.comparison import Comparison
from kwantyl.formula.latex.symbols import Symbols
from kwantyl.formula.standing import held
from kwantyl.formula.tree import Leaf, Node, is_list
from kwantyl.inputs.columns import plain
from kwantyl.inputs.job import Supplied
from kwantyl.inputs.spec import InputSpec
from kwantyl.locale.catalogue import Catalogue
from kwantyl.record.text import plain_text
from kwantyl.sheet import exhibits, words
from kwantyl.sheet.conditions import arguments_of, decided, demands
from kwantyl.sheet.expression import Reader, unprintable
from kwantyl.sheet.flow import loops, naming
from kwantyl.sheet.flow.callables import as_leaf
from kwantyl.sheet.flow.containers import classes, filling, grids, lookups
from kwantyl.sheet.flow.functions import Function, function_of, makes_checks
from kwantyl.sheet.flow.lowering import is_remark
from kwantyl.sheet.flow.modules import Modules
from kwantyl.sheet.flow.signals import Jump, OnColumns, Signal, unremarked
from kwantyl.sheet.given.statements import give, use
from kwantyl.sheet.recording.showing import show, show_picture
from kwantyl.sheet.recording.transcript import Transcript
from kwantyl.sheet.refusals import Placed, placed, unmet
from kwantyl.sheet.scope import Part, Scope, compiled
from kwantyl.sheet.slicing import needless_lines
from kwantyl.sheet.source import Sheet
from kwantyl.sheet.sweeps import Memo, Sweep
from kwantyl.sheet.syntax import contains

MOST_DEPTH = 8
# What this switch turns on repeats a verdict by another method, so without it no check is missing.
_SECOND_OPINION = "cross_check"

_PRINTED_WORDS = (
    *(words.heading, words.text, words.markdown, words.assume, words.warn),
    *(exhibits.chart, exhibits.figure, exhibits.picture, exhibits.table),
)
_REMEDIES: dict[type[ast.stmt], str] = {
    ast.Try: "Test for the case with an if.",
    ast.Global: "Return the value, and assign it where the function is called.",
    ast.Expr: "Assign it to a name, or put prose in text().",
    ast.Assign: "Assign to a name, or to an entry of a list or a dict.",
}


class Run:
    """One run of a sheet. A quiet run, for a sweep, computes the same and prints nothing."""

    def __init__(
        self,
        sheet: Sheet,
        supplied: Mapping[str, Supplied],
        catalogue: Catalogue,
        *,
        quiet: bool = False,
        depth: int = 0,
        results: Mapping[str, Part] | None = None,
    ) -> None:
        for name, given in supplied.items():
            if name not in sheet.input_statements:
                remedy = suggestion(name, sheet.input_statements)
                raise InputError(f"{sheet.name} has no input '{name}'", remedy, given.place)
        if depth > MOST_DEPTH:
            raise InputError("sheets call one another in a circle", "Remove one use().")
        self.sheet = sheet
        self.supplied = supplied
        self.depth = depth
        # Of the job's earlier calculations, by their ids.
        self.results = results or {}
        self.scope = Scope(catalogue)
        self.scope.run, self.scope.shows = self, not quiet
        self.transcript = None if quiet else Transcript(sheet, self.scope, is_part=depth > 0)
        self.specs: dict[str, InputSpec] = {}
        self.inputs: dict[str, Any] = {}
        # The sheets that this run printed: its own and its parts'.
        self.sheets = [sheet]
        # What chose the `if` branch that is running, until a printed line has stated it.
        self.pending_facts: list[Comparison] = []
        # Shared by the quiet runs of one sheet's sweeps.
        self.memo: Memo | None = None
        self.needless: frozenset[ast.stmt] = frozenset()  # for the result that a sweep asks for
        self._sweep = Sweep(self, input_specs)
        self.modules = Modules(sheet, self.scope)
        self.statement: ast.stmt = ast.Pass(lineno=1)  # that is running
        self.in_loop = False
        # The lists that have taken items since they were last printed, and the last such statement.
        self.filled: dict[str, ast.stmt] = {}
        # What is to be printed once the statement is done.
        self.afterwards: list[Callable[[], None]] = []
        # Within a function: whether the page has its definition, and the names that it assigns.
        self.is_defined = False
        self.own: frozenset[str] | None = None

    reader = Reader
    assign = naming.assign

    def within(
        self, scope: Scope, owner: str = "", sheet: Sheet | None = None, *, quiet: bool = False
    ) -> "Run":
        """Runs a function's statements, or works a formula, in a scope of its own."""
        inner = scope.run = copy.copy(self)
        inner.scope, inner.sheet, inner.memo = scope, sheet or self.sheet, None
        inner.pending_facts, inner.filled, inner.in_loop = [], {}, False
        if quiet or not self.transcript:
            inner.transcript, scope.claims = None, Symbols(scope.words.symbols)
        else:
            inner.transcript = self.transcript.within(scope, inner.sheet, owner, self.statement)
        return inner

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """If it fails, nothing that it printed or assigned is left."""
        assert self.transcript
        restore, scope = self.transcript.saved(), self.scope
        state = self.pending_facts, self.in_loop, self.statement, scope.suffix
        try:
            yield
        except Exception:
            restore()
            self.pending_facts, self.in_loop, self.statement, scope.suffix = state
            raise

    def aside(
        self, name: str, tree: Node, facts: Sequence[Comparison] = (), description: str = ""
    ) -> Leaf:
        """A step for a formula that has no name in the sheet, and its symbol."""
        if not self.transcript:
            return held(tree, name, shown=self.scope.shows)
        inner = self.within(self.scope.child(), self.transcript.owner or "step")
        inner.scope.forget(name)
        inner.assign(unremarked(self.statement), name, tree, list(facts))
        steps = self.transcript.entries["step"]
        steps[-1] = replace(steps[-1], description=self.scope.words(description))
        return inner.scope.leaf(name)

    def through(self, last: ast.stmt | None = None) -> "Run":
        """Run the sheet, or its statements up to `last`."""
        statements = self.sheet.statements
        self.nested(statements[: statements.index(last) + 1] if last else statements)
        return self

    def nested(self, statements: Sequence[ast.stmt]) -> None:
        """Of a call or a pass, whose own place is to stand before that of an error."""
        try:
            self.block(statements)
        except Placed as error:
            raise error.plain() from None

    def block(self, statements: Sequence[ast.stmt]) -> None:
        for position, statement in enumerate(statements):
            if statement in self.needless:
                continue
            self.statement = statement
            try:
                if self.memo:
                    self.memo.perform(self, statement)
                else:
                    self.perform(statement)
                if self.filled or self.afterwards:
                    self._catch_up()
            except Jump as jump:
                if jump.cause and self.transcript:
                    line, since, decision = jump.cause
                    self.transcript.omit(line, statements[position + 1 :], since, decision)
                raise
            except (Placed, Signal):
                raise
            except (Exception, SystemExit) as error:  # a sheet may call any Python
                if isinstance(error, OnColumns) and self.scope.calls_deep:
                    raise
                raise placed(error, self.sheet.place(statement.lineno)) from None

    def _catch_up(self) -> None:
        while self.afterwards and self.transcript:
            self.afterwards.pop(0)()
        for name in () if self.in_loop else list(self.filled):
            statement, items = self.filled.pop(name), self.scope.bound.get(name)
            parts = grids.members(items) if items and is_list(items) else None
            if items and parts and not any(map(grids.members, parts.values())):
                self.assign(unremarked(statement), name, items, [])

    def perform(self, statement: ast.stmt) -> None:
        match statement:
            case ast.Import() | ast.ImportFrom():
                self._import(statement)
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                self._assign(statement, name, value)
            case ast.AugAssign(ast.Name(name), op, value):
                earlier = ast.copy_location(ast.Name(name, ast.Load()), statement)
                self._step(statement, name, ast.copy_location(ast.BinOp(earlier, op, value), value))
            case ast.If(ast.Compare(ast.Name("__name__"), [ast.Eq()], [ast.Constant("__main__")])):
                self.block(statement.body)
            case ast.If():
                self._branch(statement)
            case _ if is_remark(statement):
                naming.remark(self, statement)
            case _ if name := filling.changed_name(statement):
                filling.fill(self, statement, name)
            case ast.Expr(ast.Call() as call):
                self._word(statement, call)
            case ast.Assign(targets, value) if not contains(targets, ast.Attribute, ast.Subscript):
                naming.assign_several(self, statement, targets, value)
            case ast.FunctionDef():
                naming.keep_function(
                    self, statement.name, as_leaf(Function.read(statement, Reader(self.scope)))
                )
            case ast.ClassDef():
                classes.define(self, statement)
            case ast.Assert(test, reason):
                self._require(statement, ast.Call(test, [test, *filter(None, [reason])], []))
            case ast.For():
                loops.repeat(self, statement)
            case ast.While():
                loops.iterate(self, statement)
            case ast.Return(result) if self.own is not None:
                raise Jump(statement, naming.returned(self, result))
            case ast.Break() | ast.Continue() if self.in_loop:
                raise Jump(statement)
            case ast.Raise(ast.Call(_, [reason, *_])):
                remedy = "Change the inputs, so that this line is not reached."
                raise InputError(str(self.scope.python(reason)), remedy)
            case _:
                remedy = "A sheet holds assignments, if, for, def and the words of kwantyl."
                raise unprintable(statement, _REMEDIES.get(type(statement), remedy))

    def _import(self, statement: ast.stmt) -> None:
        imported: dict[str, Any] = {}
        exec(
            compiled(statement),
            {"__name__": "sheet", "__builtins__": self.modules.builtins},
            imported,
        )
        for module in self.modules.sources:
            if module not in self.sheets:
                self.sheets.append(module)
                if self.transcript:
                    self.transcript.modules.append(module)
        scope = self.scope
        for name in imported.keys() & scope.namespace.keys():
            scope.forget(name)
        for name, value in imported.items():
            scope.namespace[name] = self._sweep if value is exhibits.sweep else value

    def _function(self, node: ast.expr) -> Any:
        named = isinstance(node, ast.Call) and isinstance(node.func, ast.Name | ast.Attribute)
        if named and isinstance(node, ast.Call) and self._names_a_function(node.func):
            return self.scope.python(node.func)
        return None

    def _names_a_function(self, node: ast.expr) -> bool:
        """As against a method of a value, which the formula's reader takes."""
        while isinstance(node, ast.Attribute):
            if node.attr in ("to", "index"):
                return False
            node = node.value
        return isinstance(node, ast.Name)

    def _assign(self, statement: ast.stmt, name: str, value: ast.expr) -> None:
        function = self._function(value)
        if function is words.given:
            assert isinstance(value, ast.Call)
            give(self, statement, name, value)
        elif function is words.use:
            assert isinstance(value, ast.Call)
            use(self, statement, name, value)
        elif function is namedtuple:
            kind = self.scope.python(value)
            classes.keep(
                self, name, kind, {k: lookups.literal(x) for k, x in kind._field_defaults.items()}
            )
        elif function in (self._sweep, words.check, *_PRINTED_WORDS):
            raise unprintable(statement, "This word gives no value to assign.")
        else:
            self._step(statement, name, value)

    def _step(self, statement: ast.stmt, name: str, expression: ast.expr) -> None:
        reader = Reader(self.scope)
        bare, unit = reader.without_conversion(expression)
        match bare:
            case ast.Attribute(ast.Name(owner), result) if self.scope.is_analysis(owner):
                value = self._result_of(owner, result)
                taken_from = (self.scope.symbols[owner], result)
                self.scope.take(name, owner, result, value, unit)
                if self.transcript:
                    self.transcript.taken(statement, name, taken_from, self.facts(reader))
                return
        tree, _ = reader.formula(expression)
        self.assign(statement, name, tree, self.facts(reader))
        if self.transcript and makes_checks(self.scope, bare):
            self.transcript.verifications.note(statement)

    def _result_of(self, owner: str, name: str) -> Any:
        holder = self.scope.namespace[owner]
        if not isinstance(holder, Part):
            return plain(getattr(holder, name))
        if name not in holder.values:
            raise InputError(f"{owner} has no result '{name}'", suggestion(name, holder.values))
        return holder.values[name]

    def facts(self, reader: Reader) -> list[Comparison]:
        facts, self.pending_facts = [*self.pending_facts, *reader.facts], []
        return facts

    def _branch(self, statement: ast.If) -> None:
        test, transcript = statement.test, self.transcript
        decision = self.memo.decided(self, test) if self.memo else decided(test, self.scope)
        taken, untaken = (statement.body, statement.orelse)[:: 1 if decision.holds else -1]
        since = len(transcript.verifications.made) if transcript else 0
        if transcript and not self.is_defined:
            transcript.branch(statement, untaken, decision.facts, decision.presences)
        outer = self.pending_facts
        self.pending_facts = [*outer, *decision.facts]
        try:
            self.block(taken)
        except Jump as jump:
            jump.cause = jump.cause or (statement.lineno, since, decision)
            if transcript:
                transcript.omit(statement.lineno, untaken, since, decision)
            raise
        # What follows a return that was not taken rests on that too.
        if not (
            (self.own is not None or self.in_loop)
            and contains(untaken, ast.Return, ast.Continue, ast.Break)
        ):
            self.pending_facts = outer if self.pending_facts else []
        if transcript and ast.unparse(statement.test) != _SECOND_OPINION:
            transcript.omit(statement.lineno, untaken, since, decision)

    def _word(self, statement: ast.stmt, call: ast.Call) -> None:
        function = self._function(call)
        if isinstance(function, words.Act):
            function.perform(self, statement, *map(self.scope.python, call.args))
        elif own := function_of(function):
            naming.procedure(self, statement, call, own)
        elif function is words.require:
            self._require(statement, call)
        elif function is not words.check and function not in _PRINTED_WORDS:
            raise unprintable(statement, _REMEDIES[ast.Expr])
        elif self.transcript and function is words.check:
            test, title = self._test_and_text(call)
            reader = Reader(self.scope)
            comparisons, needs = demands(reader, test)
            self.transcript.check(statement, title, comparisons, needs, self.facts(reader))
        elif self.transcript:
            wanted = self.scope.python(call)
            if isinstance(wanted, exhibits.PictureWanted):
                show_picture(self.transcript, wanted, self._folder_of(wanted.path))
            else:
                show(self.transcript, statement, wanted)

    def _folder_of(self, path: str) -> Path:
        """A path that is an input starts where the user gave it, and any other at the sheet."""
        given = (x for x in self.supplied.values() if isinstance(x.raw, str) and x.raw == path)
        return next((each.folder for each in given), self.sheet.path.parent)

    def _test_and_text(self, call: ast.Call) -> tuple[ast.expr, str]:
        arguments = arguments_of(call)
        if not call.args or len(arguments) > 2:
            raise unprintable(call, 'Give it a comparison and a text: (a <= b, "…").')
        return arguments[0], "".join(str(self.scope.python(each)) for each in arguments[1:])

    def _require(self, statement: ast.stmt, call: ast.Call) -> None:
        test, reason = self._test_and_text(call)
        decision = decided(test, self.scope)
        if not decision.holds:
            raise unmet(test, plain_text(self.scope.rich(reason)), self.scope)
        if self.transcript:
            self.transcript.limit(statement, reason, decision)

    def other(self, sheet: Sheet, inputs: Mapping[str, Any], *, quiet: bool = True) -> "Run":
        """A run of another sheet, or of this one again, on inputs that this sheet gives."""
        supplied = {
            name: Supplied(raw, folder=self.sheet.path.parent) for name, raw in inputs.items()
        }
        catalogue = self.scope.words if quiet else sheet.words(self.scope.words.language)
        return Run(sheet, supplied, catalogue, quiet=quiet, depth=self.depth + 1)


def input_specs(sheet: Sheet, wanted: str = "") -> dict[str, InputSpec]:
    """A sheet's inputs, by running it on its defaults as far as the last, or the `wanted` one."""
    inputs = {statement: name for name, statement in sheet.input_statements.items()}
    run = Run(sheet, {}, Catalogue(), quiet=True)
    if wanted:
        run.needless = needless_lines(sheet, wanted, frozenset())
    for statement in sheet.statements:
        if len(run.specs) == len(inputs) or wanted in run.specs:
            break
        try:
            run.block([statement])
        except Placed as error:
            name = inputs.get(statement, "")
            if name in run.specs and run.specs[name].required:
                run.scope.define(name, run.specs[name].example)
            # Past an input with no default, a line may fail on the value that stands in for it.
            elif name or not any(spec.required for spec in run.specs.values()):
                raise error.plain() from None
    return run.specs
