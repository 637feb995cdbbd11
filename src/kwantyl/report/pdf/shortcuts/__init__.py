"""Quicker ways to the same values in WeasyPrint's hottest functions.

The reports of a batch, and the pages of a report, repeat most of their styles and lines. Alike
styles are made one object, and what follows from a style is remembered by it.

All this leans on the inside of the pinned release. A test holds the bytes against its own.
"""

import sys
from collections.abc import Callable
from functools import cache, lru_cache

from kwantyl.report.pdf.shortcuts import boxes, drawing, lines, styles
from kwantyl.report.pdf.shortcuts.markup import fit_to_source, parsed_page
from kwantyl.report.pdf.shortcuts.memory import Function, forget

__all__ = ["fit_to_source", "forget", "parsed_page", "take_shortcuts"]


@cache
def take_shortcuts() -> None:
    from weasyprint import css, draw
    from weasyprint.formatting_structure.boxes import Box
    from weasyprint.layout import background, inline, page, percent, table
    from weasyprint.pdf.stream import Stream

    css.ComputedStyle.__missing__ = styles.plain_values_first(css.ComputedStyle.__missing__)
    css.StyleFor.set_computed_styles = styles.sharing(css.StyleFor.set_computed_styles)
    css.StyleFor.__init__ = styles.remembering_documents(css.StyleFor.__init__)
    Stream.marked = drawing.untagged(Stream.marked)
    Box.is_in_normal_flow = boxes.is_in_normal_flow
    _wrap(percent.resolve_percentages, boxes.remembering_lengths)
    _wrap(background.layout_box_backgrounds, boxes.skipping_bare_boxes)
    _wrap(inline.can_break_text, lru_cache(4096))
    _wrap(inline.strut, lines.remembering_struts)
    _wrap(inline.split_first_line, lines.remembering_breaks)
    _wrap(inline.get_next_linebox, lines.remembering_lines)
    _wrap(page.margin_box_content_layout, lines.remembering_margins)
    _wrap(table.table_layout, lines.remembering_tables)
    _wrap(draw.draw_text, drawing.remembering_glyphs)
    _wrap(draw.draw_border, drawing.remembering_borders)
    _wrap(draw.draw_outline, drawing.skipping_absent_outlines)


def _wrap(function: Function, wrapper: Callable[[Function], Function]) -> None:
    """In each of WeasyPrint's modules that has imported it."""
    wrapped = wrapper(function)
    for name, module in sys.modules.copy().items():
        if name.startswith("weasyprint.") and vars(module).get(function.__name__) is function:
            setattr(module, function.__name__, wrapped)
