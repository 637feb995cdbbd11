"""Styles are worked out once."""

from typing import Any

from kwantyl.report.pdf.shortcuts.memory import Function, notes


def sharing(set_styles: Function) -> Function:
    """A style with the parent and the declarations of an earlier one is that one."""

    def set_computed_styles(
        self: Any, element: Any, parent: Any, root: Any = None, pseudo_type: Any = None, **rest: Any
    ) -> None:
        set_styles(self, element, parent, root, pseudo_type, **rest)
        style = self._computed_styles[element, pseudo_type]
        if not getattr(style.font_config, "shares_styles", False):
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
