"""Styles are worked out once."""

from collections.abc import Hashable
from typing import Any

from kwantyl.report.pdf.shortcuts.memory import Function, memory_of, notes


def sharing(set_styles: Function) -> Function:
    """A style with the parent and the declarations of an earlier one is that one."""

    def set_computed_styles(
        self: Any, element: Any, parent: Any, root: Any = None, pseudo_type: Any = None, **rest: Any
    ) -> None:
        set_styles(self, element, parent, root, pseudo_type, **rest)
        style = self._computed_styles[element, pseudo_type]
        if not memory_of(style.font_config).shares_styles:
            return
        known = notes(style).memory.styles
        inherited = None if style.parent_style is None else notes(style.parent_style)
        key: Any = inherited, pseudo_type, *style.cascaded.items()
        try:
            earlier = known.get(key)
        except TypeError:  # a value is a list or a set
            key = inherited, pseudo_type, repr(style.cascaded)
            earlier = known.get(key)
        if earlier is None:
            known.keep(key, style)
        else:
            self._computed_styles[element, pseudo_type] = earlier

    return set_computed_styles


def remembering_documents(style_all: Function) -> Function:
    """A report with the elements of an earlier one has its styles, whatever its text.

    An empty element may have any `style` that it had before, as a formula's height varies.
    """

    def start(self: Any, html: Any, sheets: Any, hints: bool, fonts: Any, targets: Any) -> None:
        elements = list(html.etree_element.iter())
        own = [each.get("style") for each in elements]
        memory, shape = memory_of(fonts), (*sheets, *map(_shape, elements))
        documents = memory.documents
        first, variants = documents.get(shape, (None, {}))
        found = [variants.get(each) for each in enumerate(own)]
        if first and all(found) and memory.shares_styles:
            vars(self).update(first, _cascaded_styles={}, _computed_styles={})
            for element, styles in zip(elements, found, strict=True):
                for pseudo_type, style in styles.items():
                    self._computed_styles[element, pseudo_type] = style
                    if style["anchor"]:
                        targets.collect_anchor(style["anchor"])
            return
        style_all(self, html, sheets, hints, fonts, targets)
        if hash(shape) not in documents:
            documents.keep(hash(shape), None)  # most never come again
        elif memory.shares_styles:
            places = {each: (at, own[at]) for at, each in enumerate(elements)}
            for (element, pseudo_type), style in self._computed_styles.items():
                variants.setdefault(places[element], {})[pseudo_type] = style
            kept = {key: each for key, each in vars(self).items() if not key.endswith("_styles")}
            documents.keep(shape, (kept, variants))

    return start


def _shape(element: Any) -> Hashable:
    attributes = (each for each in element.items() if each[0] != "style" or len(element))
    return element.tag, len(element), *(each for each in attributes if each[0] != "src")


def plain_values_first(compute: Function) -> Function:
    """Most properties of a box are not declared, and so are inherited or initial as they stand."""
    from weasyprint.css import INHERITED, INITIAL_NOT_COMPUTED, INITIAL_VALUES, PHYSICAL_FUNCTIONS

    special = {"position", "float", "page", *INITIAL_NOT_COMPUTED}
    # Each with the names that declare it: its own, and the logical ones in either direction.
    plain = {
        key: {key, *(logical(block="ttb", inline=way) for way in ("ltr", "rtl"))}
        if (logical := PHYSICAL_FUNCTIONS.get(key))
        else {key}
        for key in INITIAL_VALUES
        if key not in special and not key.startswith("text_decoration_")
    }

    def missing(style: Any, key: str) -> Any:
        parent = style.parent_style
        if key not in plain or parent is None or not style.cascaded.keys().isdisjoint(plain[key]):
            return compute(style, key)
        value = style[key] = parent[key] if key in INHERITED else INITIAL_VALUES[key]
        return value

    return missing
