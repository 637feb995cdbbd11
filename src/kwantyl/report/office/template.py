"""Reads a template folder: its blocks, run in Jinja's sandbox, and its styles."""

import re
import traceback
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import jinja2
from jinja2 import nodes
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup

from kwantyl.errors import InputError, suggestion
from kwantyl.inputs.logo import LOGO_NAMES, Logo, file_in
from kwantyl.inputs.text import read_text
from kwantyl.record import Record
from kwantyl.report.office.assets import style_sheet
from kwantyl.report.office.markup import BUILT_IN, MarkupError, contained

# Offices' files depend on these names and on those in `_variables`: add, but never remove.
BLOCKS = ("title_block", "footer", "letterhead", "title", "preface", "closing")
FILES = ("blocks.html", "style.css", "report.css", *LOGO_NAMES)

# What counts pages, tells them apart, carries over from one to the next, or sets their numbers.
_BY_PAGE = re.compile(
    r"(?i)@page\s*[^\s{]|@bottom|@font-face|folio|counter|string-set|running\(|<section"
    r"|position\s*:\s*fixed|display\s*:\s*none|break-|\.front|\.contents|\.title-page"
)
_MEND = "Mend the line. A value is written {{ project.name }}, and each {% tag %} needs its end."


@dataclass(frozen=True)
class Office:
    blocks: Mapping[str, str]
    own_css: str | None  # in place of the built-in styles
    added_css: str | None

    @property
    def is_alike_on_all_pages(self) -> bool:
        """Whether a page can be laid out, and then numbered, without knowing the others."""
        own = re.sub(r"base64,[^\")]*", "", " ".join([self.added_css or "", *self.blocks.values()]))
        return self.own_css is None and not _BY_PAGE.search(own)

    def block(self, name: str, built_in: str) -> Markup:
        return Markup(self.blocks.get(name, BUILT_IN).replace(BUILT_IN, built_in))


def read_office(folder: Path, record: Record, logo: Logo | None) -> Office:
    if not any((folder / name).exists() for name in FILES):
        raise InputError("holds no template", f"Add one of: {', '.join(FILES)}.", str(folder))
    has_blocks = (folder / "blocks.html").exists()
    return Office(
        _Blocks(folder).render(_variables(record, logo)) if has_blocks else {},
        style_sheet(folder, "report.css"),
        style_sheet(folder, "style.css"),
    )


def _variables(record: Record, logo: Logo | None) -> dict[str, Any]:
    return {
        "project": asdict(record.project),
        "language": record.language,
        "logo": logo.url if logo else "",
        "passed": record.summary.passed,
        "titles": [calculation.title for calculation in record.calculations],
    }


class _Blocks(jinja2.BaseLoader):
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = file_in(folder, "blocks.html")
        self.texts = {str(self.path): read_text(self.path)}
        self.environment = ImmutableSandboxedEnvironment(
            loader=self, autoescape=True, undefined=jinja2.StrictUndefined
        )

    def get_source(self, environment: jinja2.Environment, template: str) -> tuple[str, str, None]:
        path = file_in(self.folder, template)
        text = self.texts[str(path)] = read_text(path)
        return text, str(path), None

    def render(self, variables: dict[str, Any]) -> dict[str, str]:
        try:
            tree = self.environment.parse(self.texts[str(self.path)], filename=str(self.path))
            lines = self._block_lines(tree)
            # The file extends a parent that has one block, so it gives that block alone.
            tree.body.insert(0, nodes.Extends(nodes.Name("_parent", "load"), lineno=1))
            code = self.environment.compile(tree, "blocks.html", str(self.path))
            child = jinja2.Template.from_code(self.environment, code, self.environment.globals)
            html = {name: child.render(variables, _parent=self._parent(name)) for name in lines}
        except Exception as error:  # a template may ask for anything
            raise self._placed(error) from None
        return {name: self._contained(html[name], line) for name, line in lines.items()}

    def _parent(self, block: str) -> jinja2.Template:
        return self.environment.from_string(f"{{% block {block} %}}{BUILT_IN}{{% endblock %}}")

    def _block_lines(self, tree: nodes.Template) -> dict[str, int]:
        """Jinja would pass over a misspelt block, and text outside the blocks, in silence."""
        lines = {}
        for node in tree.body:
            place = f"{self.path}:{node.lineno}"
            if isinstance(node, nodes.Block):
                lines[node.name] = node.lineno
                if node.name not in BLOCKS:
                    remedy = suggestion(node.name, BLOCKS)
                    raise InputError(f"unknown block '{node.name}'", remedy, place)
            elif isinstance(node, nodes.Extends):
                raise InputError("the file extends the report by itself", "Remove the line.", place)
            elif line := _stray_line(node):
                remedy = "Put it between {% block name %} and {% endblock %}."
                raise InputError("this stands outside any block", remedy, f"{self.path}:{line}")
        for outer in tree.body:
            for inner in outer.find_all(nodes.Block):
                cause = f"the block '{inner.name}' is inside another"
                raise InputError(cause, "Move it out.", f"{self.path}:{inner.lineno}")
        return lines

    def _placed(self, error: Exception) -> InputError:
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{each.filename}:{each.lineno}" for each in frames if each.filename in self.texts
        ]
        if isinstance(error, InputError):
            return error.within(places[-1] if places else "")
        if isinstance(error, jinja2.TemplateSyntaxError):
            return InputError(error.message or "", _MEND, f"{error.filename}:{error.lineno}")
        cause = str(error).replace("'dict object' has no attribute", "there is no field")
        return InputError(cause, _MEND, places[-1] if places else str(self.path))

    def _contained(self, html: str, first_line: int) -> str:
        try:
            return contained(html, self.folder)
        except MarkupError as error:
            suspects = (
                f"{path}:{number}"
                for path, text in self.texts.items()
                for number, line in enumerate(text.split("\n"), 1)
                if error.clue in line and (path != str(self.path) or number >= first_line)
            )
            place = next(suspects, f"{self.path}:{first_line}")
            raise InputError(error.cause, error.remedy, place) from None


def _stray_line(node: nodes.Node) -> int | None:
    """Where a statement outside the blocks would print something."""
    definitions = (nodes.Assign, nodes.AssignBlock, nodes.Macro, nodes.Import, nodes.FromImport)
    if not isinstance(node, nodes.Output):
        return None if isinstance(node, definitions) else node.lineno
    for part in node.nodes:
        if not isinstance(part, nodes.TemplateData):
            return part.lineno
        if part.data.strip():
            return part.lineno + part.data.removesuffix(part.data.lstrip()).count("\n")
    return None
