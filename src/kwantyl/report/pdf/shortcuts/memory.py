"""What the shortcuts remember. It belongs to a set of fonts, and ends with them."""

from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Any

Function = Callable[..., Any]

# All that breaking and shaping a text read of a style.
_TEXT_PROPERTIES = """
direction font_family font_feature_settings font_kerning font_language_override font_size
font_stretch font_style font_variant_alternates font_variant_caps font_variant_east_asian
font_variant_ligatures font_variant_numeric font_variant_position font_variation_settings
font_weight hyphenate_character hyphenate_limit_chars hyphenate_limit_zone hyphens lang
letter_spacing line_height overflow_wrap tab_size text_decoration_line white_space word_break
word_spacing
"""
TEXT_STYLE = itemgetter(*_TEXT_PROPERTIES.split())


class Store(dict[Hashable, Any]):
    """When full it keeps its older half, which has what all the reports of a batch share."""

    def __init__(self, size: int) -> None:
        self._size = size

    def keep(self, key: Hashable, value: Any) -> Any:
        if len(self) >= self._size:
            while len(self) > self._size // 2:
                self.popitem()
        self[key] = value
        return value


class Memory:
    """Each store has room for a few reports, and together they take about 10 MB."""

    def __init__(self) -> None:
        self.shares_styles = False  # in the report that is being laid out
        self.documents = Store(24)
        self.styles = Store(1_000)
        self.breaks = Store(3_000)
        self.lines = Store(1_200)
        self.tables = Store(24)
        self.glyphs = Store(1_500)
        self.borders = Store(1_000)


def memory_of(fonts: Any) -> Memory:
    found: Memory = vars(fonts).get("memory") or vars(fonts).setdefault("memory", Memory())
    return found


def forget(fonts: Any) -> None:
    """Emptied, since its styles and it hold one another."""
    for store in vars(vars(fonts).pop("memory", Memory())).values():
        if isinstance(store, Store):
            store.clear()


class Notes:
    """On one style, whose values stand by the time that layout begins. It is also its key."""

    def __init__(self, style: Any) -> None:
        self.memory = memory_of(style.font_config)
        self.lengths = Store(40)
        self.text: str | None = None
        self.strut: tuple[float, float] | None = None
        self.is_bare: bool | None = None


def notes(style: Any) -> Notes:
    try:
        found: Notes = style.notes
    except AttributeError:
        found = style.notes = Notes(style)
    return found


def text_key(style: Any) -> str:
    noted = notes(style)
    if noted.text is None:
        noted.text = repr(TEXT_STYLE(style))
    return noted.text
