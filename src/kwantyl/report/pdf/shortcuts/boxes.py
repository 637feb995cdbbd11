"""What a box takes from its style alone."""

from operator import attrgetter
from typing import Any

from kwantyl.report.pdf.shortcuts.memory import Function, notes

_SIDES = "top", "right", "bottom", "left"
BORDERS = tuple(f"border_{side}_width" for side in _SIDES)
RADII = tuple(f"border_{y}_{x}_radius" for y in ("top", "bottom") for x in ("left", "right"))
LENGTHS = (
    *BORDERS,
    *(f"{gap}_{side}" for gap in ("margin", "padding") for side in _SIDES),
    *(f"{bound}{axis}" for axis in ("width", "height") for bound in ("", "min_", "max_")),
)
_lengths_of = attrgetter(*LENGTHS)
_BARE = dict.fromkeys(RADII, (0, 0)) | {"background": None}


def is_in_normal_flow(box: Any) -> bool:
    style = box.style
    return style["float"] == "none" and style["position"] in ("static", "relative", "sticky")


def remembering_lengths(resolve: Function) -> Function:
    from weasyprint.formatting_structure.boxes import Box, PageBox

    def resolve_percentages(box: Any, containing_block: Any) -> None:
        block = containing_block
        # Collapsed borders are settled between the cells of a table.
        is_usual = isinstance(box, Box) and box.style["border_collapse"] != "collapse"
        if not is_usual or type(box) is PageBox:
            resolve(box, block)
            return
        known = notes(box.style).lengths
        room = (block.width, block.height) if isinstance(block, Box) else tuple(block)
        if lengths := known.get(room):
            vars(box).update(lengths)
        else:
            resolve(box, block)
            known.keep(room, dict(zip(LENGTHS, _lengths_of(box), strict=True)))

    return resolve_percentages


def skipping_bare_boxes(lay_out: Function) -> Function:
    """Most boxes have no background, no round corner and no picture for a border."""

    def layout_box_backgrounds(page: Any, box: Any, pictures: Any, *rest: Any, **more: Any) -> None:
        noted = notes(box.style)
        if rest or more or box is page:
            lay_out(page, box, pictures, *rest, **more)
        elif noted.is_bare and not hasattr(box, "_box"):
            vars(box).update(_BARE)
            for child in box.all_children():
                layout_box_backgrounds(page, child, pictures)
        else:
            lay_out(page, box, pictures)
            style = box.style
            noted.is_bare = (
                box.background is None
                and all(kind == "none" for kind, _ in style["background_image"])
                and style["border_image_source"][0] == style["mask_border_source"][0] == "none"
                and all((0, "px") in style[radius] for radius in RADII)
            )

    return layout_box_backgrounds
