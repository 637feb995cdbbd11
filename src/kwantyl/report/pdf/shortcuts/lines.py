"""Title blocks, cells and the reports of a batch set the same texts again and again."""

from collections.abc import Hashable
from operator import attrgetter
from typing import Any

from kwantyl.report.pdf.shortcuts.boxes import LENGTHS
from kwantyl.report.pdf.shortcuts.memory import Function, notes, text_key

_INLINE = frozenset({"LineBox", "InlineBox"})
_BLOCKS = _INLINE | {"BlockBox", "TableBox", "TableRowGroupBox", "TableRowBox", "TableCellBox"}
_frame = attrgetter("position_x", "position_y", *LENGTHS)


def remembering_struts(measure: Function) -> Function:
    def strut(style: Any) -> Any:
        noted = notes(style)
        if noted.strut is None:
            noted.strut = measure(style)
        return noted.strut

    return strut


def remembering_breaks(split: Function) -> Function:
    def split_first_line(text: str, style: Any, context: Any, *room: Any, **options: Any) -> Any:
        known = notes(style).memory.breaks
        key = text, text_key(style), room, *options.items()
        layout, *measures = known.get(key) or known.keep(
            key, split(text, style, context, *room, **options)
        )
        return _twin(layout), *measures

    return split_first_line


def remembering_lines(lay_out: Function) -> Function:
    """A line is remembered with its place, since moving it would round its coordinates anew."""

    def get_next_linebox(
        context: Any, box: Any, top: float, bottom: float, skip: Any, block: Any, *rest: Any
    ) -> Any:
        *_, first_letter, first_line = rest
        content = None if first_letter or first_line else _content(box, _INLINE, notes)
        if content is None:
            return lay_out(context, box, top, bottom, skip, block, *rest)
        floats = context.excluded_shapes
        beside = (
            (each.style["float"], each.position_x, each.position_y, each.margin_width(), height)
            for each in floats
            if each.position_y + (height := each.margin_height()) >= top
        )
        place = block.content_box_x(), top, block.width, block.height, box.text_indent
        key = content, repr(skip), notes(block.style), place, bool(floats), *beside
        known = notes(box.style).memory.lines
        line, resume_at = known.get(key) or known.keep(
            key, lay_out(context, box, top, bottom, skip, block, *rest)
        )
        return line and _copy(line), resume_at

    return get_next_linebox


def remembering_margins(lay_out: Function) -> Function:
    """The title block is the same on every page, though each has its own copy of its styles."""

    def margin_box_content_layout(context: Any, page: Any, box: Any) -> Any:
        inside = tuple(_content(child, _BLOCKS, _origin) for child in box.children)
        if None in inside or any(getattr(x, "column_groups", ()) for x in box.descendants()):
            return lay_out(context, page, box)
        place = box.content_box_x(), box.content_box_y(), box.width, box.height
        known, key = notes(box.style).memory.lines, (notes(box.style), place, inside)
        # With `box` its styles stay alive, and so keep their ids.
        made, _ = known.get(key) or known.keep(key, (lay_out(context, page, box), box))
        return _copy(made)

    return margin_box_content_layout


def remembering_tables(lay_out: Function) -> Function:
    """Of text alone, where they start and end on one page."""

    def table_layout(context: Any, table: Any, bottom: float, skip: Any, *rest: Any) -> Any:
        content = None if skip or table.column_groups else _content(table, _BLOCKS, _origin)
        if content is None or not notes(table.style).memory.shares_styles:
            return lay_out(context, table, bottom, skip, *rest)
        page = context.page_bottom, bottom, context.current_page, context.forced_break
        key = content, _frame(table), *table.column_widths, page, context.in_column, rest[1]
        known = notes(table.style).memory.tables
        if key not in known:
            made, resume_at, next_page, *_ = result = lay_out(context, table, bottom, skip, *rest)
            if made is None or resume_at is not None:
                return result
            known.keep(key, (made, next_page, table))
        made, next_page, _ = known[key]
        return _copy(made), None, dict(next_page), [], False

    return table_layout


def _origin(style: Any) -> Hashable:
    """What the copies of a style have in common."""
    return id(style.cascaded) if hasattr(style, "cascaded") else (_origin(style.parent_style),)


def _content(box: Any, holders: frozenset[str], style_key: Function) -> Hashable:
    """None unless it is text in such boxes, on which nothing else in the document depends."""
    kind, style = type(box).__name__, box.style
    if box.missing_link or box.bookmark_label or box.string_set or box.is_leader:
        return None
    spaces = box.leading_collapsible_space, box.trailing_collapsible_space
    if kind == "TextBox":
        return box.text, style_key(style), spaces
    if kind not in holders or style["anchor"] or box.footnote or box.note:
        return None
    if box.first_letter_style or box.first_line_style or not box.is_in_normal_flow():
        return None
    inside = tuple([_content(child, holders, style_key) for child in box.children])
    own = kind, style_key(style), spaces, box.link, box.colspan, box.rowspan
    return None if None in inside else (own, inside)


def _copy(box: Any) -> Any:
    own = _twin(box)
    own.children = [_copy(child) for child in box.children]
    own.remove_decoration_sides = set(box.remove_decoration_sides)
    if "pango_layout" in vars(box):
        own.pango_layout = _twin(box.pango_layout)  # drawing changes it
    return own


def _twin(original: Any) -> Any:
    own = object.__new__(type(original))
    own.__dict__ = original.__dict__.copy()
    return own
