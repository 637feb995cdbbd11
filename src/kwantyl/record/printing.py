"""The order in which a calculation is printed, and the numbers of its lines.

Every format and the audit follow these rules, so a stored report depends on them: a change needs a
new `EDITION`, and the old rule stays for calculations of the earlier ones.
"""

from collections.abc import Iterator, Sequence
from itertools import count, filterfalse, groupby, pairwise

from kwantyl.record import Block, Calculation, Input, Record, printed_order
from kwantyl.record.paring import pared

# 1: lines are numbered, calls are said in words, and data is set close.
# 2: a call in words does not repeat the formulas that it was given as text.
EDITION = 2

# The values of an input that is not given.
NOTHING: tuple[object, ...] = (None, "", {}, [])

_NUMBERED = ("step", "check", "limit", "formula")
_LEAST_IDLE = 3

# A calculation's number, a block's kind, and its index or, of a typed formula, its text.
LineKey = tuple[str, str, int | str]


def line_key(number: str, block: Block) -> LineKey:
    return number, block.kind, block.text or block.index


def _shown(calculation: Calculation) -> list[Block]:
    """Without the steps and checks of a loop whose table shows them."""
    tabled = {("step", at) for at, each in enumerate(calculation.steps) if each.tabled}
    tabled |= {("check", at) for at, each in enumerate(calculation.checks) if each.tabled}
    return [x for x in printed_order(calculation) if (x.kind, x.index) not in tabled]


def line_numbers(calculations: Sequence[Calculation]) -> dict[LineKey, str]:
    """Of each formula, limit and check: "(2.14)". The count runs on through the parts."""

    def keys(number: str, calculation: Calculation) -> Iterator[LineKey]:
        for block in _shown(pared(calculation)):
            if block.kind == "part" and 0 <= block.index < len(calculation.parts):
                yield from keys(f"{number}.{block.index + 1}", calculation.parts[block.index])
            elif block.kind in _NUMBERED:
                yield line_key(number, block)

    return {
        key: f"({position}.{serial})"
        for position, calculation in enumerate(calculations, 1)
        if calculation.edition
        for key, serial in zip(dict.fromkeys(keys(str(position), calculation)), count(1))
    }


def revision_mark(record: Record) -> str:
    """What stands in the margin beside a line that this revision changed."""
    return f"◀{record.project.revision:.3}"


def input_tables(calculation: Calculation) -> dict[int, Input]:
    """By the index of each table that prints an input, that input."""
    body, inputs = calculation.body, calculation.inputs
    return {
        block.index: inputs[before.index]
        for before, block in pairwise(body)
        if (before.kind, block.kind) == ("input", "table") and inputs[before.index].columns
    }


def printed_runs(calculation: Calculation) -> list[tuple[str, list[Block]]]:
    """The blocks of a calculation that is `pared`, in runs of one kind.

    Steps that make one table have the kind "results", and a closing note's inputs "settings".
    """

    def kind(block: Block) -> tuple[str, tuple[str, ...]]:
        if block.kind == "input" and calculation.inputs[block.index].setting:
            return "settings", ()
        step = calculation.steps[block.index] if block.kind == "step" else None
        return ("results", step.taken_from[:1]) if step and step.listed else (block.kind, ())

    blocks = _shown(calculation)
    if calculation.edition:
        blocks = _settings_last(calculation, _drawing_first(_tables_after(calculation, blocks)))
    return [(key[0], list(run)) for key, run in groupby(blocks, kind)]


def _tables_after(calculation: Calculation, blocks: list[Block]) -> list[Block]:
    """Inputs make one list, which their tables follow."""
    tables = input_tables(calculation)
    defaults = {at for at, x in enumerate(calculation.steps) if x.name.startswith("default.")}

    def is_data(block: Block) -> bool:
        own = {"table": tables, "step": defaults}.get(block.kind, ())
        return block.kind == "input" or block.index in own

    runs = ((data, list(run)) for data, run in groupby(blocks, is_data))
    return [
        block
        for data, run in runs
        for block in (sorted(run, key=lambda x: x.kind != "input") if data else run)
    ]


def _drawing_first(blocks: list[Block]) -> list[Block]:
    """A first figure that stands right under the data goes above them, and their heading."""
    kinds = [block.kind for block in blocks]
    if "figure" not in kinds or "input" not in kinds[: (at := kinds.index("figure"))]:
        return blocks
    start = kinds.index("input")
    if not set(kinds[start:at]) <= {"input", "table", "limit"}:
        return blocks
    start -= kinds[start - 1 : start] == ["heading"]
    return [*blocks[:start], blocks[at], *blocks[start:at], *blocks[at + 1 :]]


def _settings_last(calculation: Calculation, blocks: list[Block]) -> list[Block]:
    """A heading that stood over nothing else is left out."""

    def is_setting(block: Block) -> bool:
        return block.kind == "input" and calculation.inputs[block.index].setting

    sections: list[list[Block]] = [[]]
    for block in blocks:
        sections += [[]] * (block.kind == "heading")
        sections[-1].append(block)
    kept, settings = [], []
    for section in sections:
        moved = list(filter(is_setting, section))
        rest = list(filterfalse(is_setting, section))
        settings += moved
        kept += [] if moved and all(x.kind == "heading" for x in rest) else rest
    # A part does not repeat the settings that its caller passed on.
    passed = {at for at, x in enumerate(calculation.inputs) if x.formula == x.symbol}
    return kept + [x for x in settings if not (calculation.symbol and x.index in passed)]


def sorted_inputs(
    calculation: Calculation, blocks: Sequence[Block]
) -> tuple[list[Block], list[Block], list[Block]]:
    """Those with a row each; then two lines: those not given, and defaults that are not used."""
    rows: list[Block] = []
    absent, idle = [], []
    for block in blocks:
        entry = calculation.inputs[block.index]
        plain = calculation.edition and entry.default and not (entry.formula or entry.columns)
        if entry.folded or (plain and entry.value in NOTHING):
            absent.append(block)
        else:
            rows.append(block)
            idle += [block] * bool(plain and not entry.used)
    if len(idle) < _LEAST_IDLE:
        return rows, absent, []
    return list(filterfalse(set(idle).__contains__, rows)), absent, idle
