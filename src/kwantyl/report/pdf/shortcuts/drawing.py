"""What was drawn before is written again from memory."""

import re
from contextlib import nullcontext
from operator import attrgetter
from typing import Any, NamedTuple

from kwantyl.report.pdf.shortcuts.boxes import BORDERS, RADII
from kwantyl.report.pdf.shortcuts.memory import Function, notes, text_key

_GLYPHS = re.compile(rb"<(\w+)>")
_border_widths, _radii = attrgetter(*BORDERS), attrgetter(*RADII)
# What a stream leaves out when it is set again.
_PAINT = "_current_color", "_current_color_stroke", "_current_alpha", "_current_alpha_stroke"
_paint = attrgetter(*_PAINT)


class _Run(NamedTuple):
    """A text in one font, with a glyph for each character."""

    font: Any
    size: float
    operator: bytes
    widths: dict[int, int]
    characters: dict[int, str]


def remembering_glyphs(draw: Function) -> Function:
    def draw_text(stream: Any, box: Any, offset: float, overflow: str, ellipsis: Any) -> None:
        style, layout = box.style, box.pango_layout
        is_plain = style["text_decoration_line"] == ellipsis == "none" and overflow == "clip"
        if not is_plain or style["visibility"] != "visible" or not box.text.strip():
            draw(stream, box, offset, overflow, ellipsis)
            return
        known = notes(style).memory.glyphs
        key = layout.text, text_key(style), layout.justification_spacing
        run = known.get(key)
        if run and (font := stream._fonts.get(run.font)) and _enter(run, font):
            stream.set_color(style["color"])
            stream.begin_text()
            stream.set_text_matrix(1, 0, 0, -1, box.position_x, box.position_y + box.baseline)
            stream.set_font_size(font.hash, run.size)
            stream.stream.append(run.operator)
            stream.end_text()
        else:
            draw(stream, box, offset, overflow, ellipsis)
            if key not in known:
                known.keep(key, _last_run(stream, layout.text))

    return draw_text


def _enter(run: _Run, font: Any) -> bool:
    """Note its glyphs for this report's subset of the font, unless their widths there differ."""
    if run.widths.items() <= font.widths.items():
        return True
    if any(font.widths.get(glyph, width) != width for glyph, width in run.widths.items()):
        return False
    font.widths.update(run.widths)
    for glyph, character in run.characters.items():
        font.to_unicode.setdefault(glyph, character)
    return True


def _last_run(stream: Any, text: str) -> _Run | None:
    *before, operator, end = stream.stream[-4:]
    placed = before[-2] if before[-1].endswith(b" Tf") else before[-1]
    if end != b"ET" or not operator.endswith(b" TJ") or not placed.endswith(b" Tm"):
        return None
    tag, size = stream._old_font
    name, font = next(each for each in stream._fonts.items() if each[1].hash == tag)
    if font.missing or font.bitmap or font.svg or font.png or font.colr:
        return None
    digits = b"".join(_GLYPHS.findall(operator))
    glyphs = [int(digits[at : at + 4], 16) for at in range(0, len(digits), 4)]
    # A space and a hard space may share a glyph.
    meant = [font.to_unicode[glyph].replace("\xa0", " ") for glyph in glyphs]
    if meant != list(text.replace("\xa0", " ")):
        return None
    characters = {glyph: text[glyphs.index(glyph)] for glyph in glyphs}
    return _Run(name, size, operator, {glyph: font.widths[glyph] for glyph in glyphs}, characters)


def remembering_borders(draw: Function) -> Function:
    def draw_border(stream: Any, box: Any) -> None:
        style, widths = box.style, _border_widths(box)
        if style["column_rule_width"] or style["border_image_source"][0] != "none":
            draw(stream, box)
        elif any(widths):
            known, states = notes(style).memory.borders, stream._resources["ExtGState"].keys()
            frame = box.border_box_x(), box.border_box_y(), box.border_width(), box.border_height()
            key = notes(style), frame, widths, _radii(box), _paint(stream)
            operators, needed = known.get(key, (b"", ()))
            if operators and needed <= states:
                stream.stream.append(operators)
                vars(stream).update(dict.fromkeys((*_PAINT, "_current_font")))
            else:
                start = len(stream.stream)
                draw(stream, box)
                drawn = (x if isinstance(x, bytes) else x.encode() for x in stream.stream[start:])
                known.keep(key, (b"\n".join(drawn), set(states)))

    return draw_border


def untagged(marked: Function) -> Function:
    nothing = nullcontext()
    return lambda stream, *what: nothing if stream._tags is None else marked(stream, *what)


def skipping_absent_outlines(draw: Function) -> Function:
    from weasyprint.formatting_structure.boxes import Box

    def draw_outline(stream: Any, box: Any) -> None:
        if box.style["outline_width"]:
            draw(stream, box)
            return
        for child in box.children:
            if isinstance(child, Box):
                draw_outline(stream, child)

    return draw_outline
