"""Finds a sheet's file and reads its statements, comments and translations."""

import ast
import hashlib
import io
import os
import re
import tokenize
import warnings
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING

from kwantyl.errors import InputError, at, suggestion
from kwantyl.files import shipped
from kwantyl.inputs.quantity import read_unit
from kwantyl.inputs.text import parse_toml, read_text
from kwantyl.locale.catalogue import Catalogue, catalogue
from kwantyl.record import SheetFile
from kwantyl.sheet.syntax import nodes_in, statements_in

if TYPE_CHECKING:
    from kwantyl.sheet.notebook.writer import Translation

OFFICE_VARIABLE = "KWANTYL_SHEETS"
SUFFIXES = (".py", ".ipynb")
# Built-in sheets that came after the first release. An office may have had these names first.
_LATER_SHEETS = (
    *("bracing_system", "frame", "load_combinations", "member_reliability", "snow_load"),
    *("steel_member", "test_results"),
)


@dataclass(frozen=True)
class Sheet:
    path: Path
    text: str
    module: ast.Module
    # The folder of sheets that the job names.
    office: Path | None = None
    # Of a notebook, whose `text` is its cells and whose `module` is what they were made into.
    translation: "Translation | None" = None

    @property
    def name(self) -> str:
        return self.path.stem

    @cached_property
    def file(self) -> SheetFile:
        built_in = self.path.resolve().parent == shipped("sheets").resolve()
        return SheetFile(self.path.name, hashlib.sha256(self.text.encode()).hexdigest(), built_in)

    @cached_property
    def paragraphs(self) -> list[str]:
        """The docstring: the title, then the introduction."""
        first, _, rest = (ast.get_docstring(self.module) or self.name).partition("\n")
        paragraphs = (" ".join(paragraph.split()) for paragraph in re.split(r"\n\s*\n", rest))
        return [first.strip().removesuffix("."), *filter(None, paragraphs)]

    @cached_property
    def statements(self) -> list[ast.stmt]:
        return self.module.body[ast.get_docstring(self.module) is not None :]

    @cached_property
    def input_statements(self) -> dict[str, ast.stmt]:
        """The `name = given(...)` lines, known without running anything."""
        simple = ast.Assign, ast.Expr
        may_import = (x for x in statements_in(self.statements) if not isinstance(x, simple))
        spellings = {"given"} | {
            alias.asname
            for alias in nodes_in(may_import)
            if isinstance(alias, ast.alias) and alias.name == "given" and alias.asname
        }
        found: dict[str, ast.stmt] = {}
        for statement in self.statements:
            match statement:
                case (
                    ast.Assign(targets=[ast.Name(name)], value=ast.Call(func))
                    | ast.AnnAssign(target=ast.Name(name), value=ast.Call(func))
                ) if getattr(func, "id", getattr(func, "attr", "")) in spellings:
                    found.setdefault(name, statement)
        return found

    @cached_property
    def _comments(self) -> dict[int, str]:
        code = self.translation.code if self.translation else self.text
        tokens = tokenize.generate_tokens(io.StringIO(code).readline)
        return {
            token.start[0]: re.sub(r"#\s*(noqa|type:|fmt:).*", "", token.string).lstrip("#").strip()
            for token in tokens
            if token.type == tokenize.COMMENT
        }

    def note(self, statement: ast.stmt) -> tuple[str, str]:
        """The description and the source in a statement's comment: `# Description [source]`."""
        lines = range(statement.lineno, (statement.end_lineno or statement.lineno) + 1)
        comment = " ".join(filter(None, map(self._comments.get, lines)))
        cited = re.fullmatch(r"(.*?)\s*\[([^\[\]]+)\]", comment)
        return (cited[1], cited[2].strip()) if cited and not _is_unit(cited[2]) else (comment, "")

    def last_assignment(self, name: str) -> ast.stmt:
        """The statement after which `name` has its final value."""
        if name not in self._assignments:
            raise InputError(
                f"{self.name} has no result '{name}'", suggestion(name, self._assignments)
            )
        return self._assignments[name]

    @cached_property
    def _assignments(self) -> dict[str, ast.stmt]:
        return {
            node.id: statement
            for statement in self.statements
            for inner in statements_in([statement])
            if not isinstance(inner, ast.Expr)
            for node in nodes_in(getattr(inner, "targets", [inner]))
            if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)
        }

    def words(self, language: str) -> Catalogue:
        """The program's catalogue, with the sheet's own from the folder named for the language."""
        for folder in (self.path.parent, shipped("sheets")):
            path = folder / language / f"{self.name}.toml"
            if path.is_file():
                entries = parse_toml(read_text(path), path)
                with at(str(path)):
                    return catalogue(language).extended(entries)
        return catalogue(language)

    def find(self, name: str) -> "Sheet":
        """A sheet that this one calls. No office's sheet gets between two built-in ones."""
        if self.file.built_in and name in built_in_sheets():
            return load_sheet(built_in_sheets()[name])
        return find_sheet(name, self.path.parent, self.office)

    def place(self, line: int) -> str:
        if self.translation:
            return self.translation.place(line)
        return f"{self.path.name if self.file.built_in else self.path}:{line}"


def _is_unit(text: str) -> bool:
    if re.search(r",|\d{3}", text):  # as most sources have: failing to read one is slow
        return False
    try:
        read_unit(text)
    except InputError:
        return False
    return True


@cache
def built_in_sheets() -> dict[str, Path]:
    return _sheets_in(shipped("sheets"))


def office_folder() -> Path | None:
    """The folder of sheets that the environment names. A job's own takes its place."""
    name = os.environ.get(OFFICE_VARIABLE, "")
    if name and not os.path.isdir(name):
        remedy = "Set it to the office's folder of sheets, or unset it."
        raise InputError(f"{name} is not a folder", remedy, OFFICE_VARIABLE)
    return Path(name) if name else None


def office_sheets(office: Path | None = None) -> dict[str, Path]:
    folder = office or office_folder()
    return _sheets_in(folder) if folder else {}


def _sheets_in(folder: Path) -> dict[str, Path]:
    paths = [*sorted(folder.glob("*.ipynb")), *sorted(folder.glob("*.py"))]
    return {path.stem: path for path in paths if not path.name.startswith(("_", "."))}


def find_sheet(name: str, folder: Path = Path(), office: Path | None = None) -> Sheet:
    """A built-in or an office's sheet by its name, or a file by its path from `folder`."""
    if name.lower().endswith(SUFFIXES):
        return load_sheet(folder / name.replace("\\", "/"), office)
    built_in, offices = built_in_sheets(), office_sheets(office)
    is_in_both = name in built_in and name in offices
    if is_in_both and name not in _LATER_SHEETS and not built_in[name].samefile(offices[name]):
        raise InputError(
            f"'{name}' names both this sheet and a built-in one",
            "Rename the office's sheet, or give its path.",
            str(offices[name]),
        )
    known = built_in | offices
    if name in known:
        return load_sheet(known[name], office)
    own = [path.name for path in _sheets_in(folder).values()]
    remedy = suggestion(name, [*known, *(file for file in own if file.startswith(name[:3]))])
    raise InputError(f"unknown sheet '{name}'", remedy)


def load_sheet(path: Path, office: Path | None = None) -> Sheet:
    read = _translated if path.suffix.lower() == ".ipynb" else _parsed
    return read(path, read_text(path), office)


def load_module(path: Path) -> Sheet:
    """A module beside a sheet, which may hold any Python."""
    text = read_text(path)
    return Sheet(path, text, _syntax(path, text))


@lru_cache(maxsize=8)
def _translated(path: Path, text: str, office: Path | None) -> Sheet:
    from kwantyl.sheet.notebook.translation import translate

    made = translate(path, text)
    return Sheet(path, made.notebook.source, ast.parse(made.code), office, made)


@lru_cache(maxsize=64)
def _syntax(path: Path, text: str) -> ast.Module:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text, str(path))
    except SyntaxError as error:
        raise InputError(
            f"not valid Python: {error.msg}",
            "Mend the line; a quantity is written 6 * u.mm.",
            f"{path}:{error.lineno or 1}",
        ) from None
    except (RecursionError, MemoryError, ValueError):
        raise InputError("is too deeply nested to read", "Split its formulas.", str(path)) from None


@lru_cache(maxsize=64)
def _parsed(path: Path, text: str, office: Path | None) -> Sheet:
    module = _syntax(path, text)
    for node in ast.walk(module) if ":=" in text else ():
        if isinstance(node, ast.NamedExpr):
            raise InputError(
                "an assignment with := cannot be printed",
                "Give it a line of its own.",
                f"{path}:{node.lineno}",
            )
    return Sheet(path, text, module, office)
