"""A truss from its tables: as it stands, coloured by index, and in its mechanisms."""

import math
from bisect import bisect_right
from typing import Any

import numpy as np

from kwantyl.columns import Column
from kwantyl.drawing import (
    BLUE,
    FULL_WIDTH,
    GREY,
    INK,
    NORMAL,
    RED,
    THICK,
    THIN,
    WHITE,
    Canvas,
    Point,
)
from kwantyl.reliability.truss import Elastic, System
from kwantyl.reliability.truss_mechanisms import Mechanism
from kwantyl.reliability.truss_statics import Floats, Statics

_FAINT = "#b4bac4"
# From the lowest index up. The width tells them apart in a black-and-white print.
_BANDS = ((RED, 1.2), ("#e07b00", 0.85), ("#2b7bba", 0.55), ("#9aa3af", 0.25))
_MOST_NAMED_NODES = 60
_MOST_NAMED_MEMBERS = 8
_ARROW = 7


class _View:
    """The truss, fitted into a box on the paper. A space truss is seen from a corner."""

    def __init__(self, truss: Statics, width: float, height: float) -> None:
        self.truss = truss
        self.axes = _projection(truss)
        flat = truss.points @ self.axes
        extent = np.ptp(flat, axis=0)
        self.scale = 1 / max(extent[0] / width, extent[1] / height)
        self.width, self.height = extent * self.scale
        self.points = (flat - flat.min(axis=0)) * self.scale

    def at(self, middle: float, bottom: float) -> Floats:
        return np.asarray(self.points + np.array([middle - self.width / 2, bottom]))

    @property
    def spacing(self) -> float:
        """The length of a typical member on the paper."""
        return float(np.median(self.truss.lengths) * self.scale)


def _projection(truss: Statics) -> Floats:
    """A row for each axis: where a unit step along it goes on the paper."""
    if len(truss.axes) == 2:
        return np.eye(2)
    right, away, up = (0.94, -0.2), (0.42, 0.46), (0.0, 0.87)
    # Up is z, unless the loads act mainly along y.
    totals = np.abs(truss.loads).sum(axis=0)
    return np.array([right, up, np.negative(away)] if totals[1] > totals[2] else [right, away, up])


def _point(xy: Any) -> Point:
    return float(xy[0]), float(xy[1])


def _bar(canvas: Canvas, ends: Floats, **style: Any) -> None:
    canvas.line(_point(ends[0]), _point(ends[1]), **style)


def _supports(canvas: Canvas, view: _View, points: Floats) -> None:
    """A short link to the ground for each fixed direction, away from the truss."""
    length = min(3.5, max(1.8, view.spacing / 2))
    middle = points.mean(axis=0)
    for node, axis in zip(*np.nonzero(view.truss.fixed), strict=True):
        along = view.axes[axis] / np.linalg.norm(view.axes[axis])
        hangs = along[1] > 0.9 and points[node, 1] > middle[1] and _hangs(view, node)
        outward = (points[node] - middle) @ along > 0 if along[1] < 0.9 else hangs
        along = along if outward else -along
        end, across = points[node] + length * along, np.array([-along[1], along[0]]) * length / 2
        canvas.line(_point(points[node]), _point(end), colour=INK, width=NORMAL)
        corners = (
            end + across,
            end - across,
            end - across + 0.7 * along,
            end + across + 0.7 * along,
        )
        canvas.polygon(*map(_point, corners), fill=INK, width=THIN)


def _hangs(view: _View, node: int) -> bool:
    ends = view.truss.ends
    neighbours = ends[(ends == node).any(axis=1)]
    return bool((view.points[neighbours, 1] <= view.points[node, 1]).all())


def truss_layout(elastic: Elastic) -> Canvas:
    """Members, supports, loads and, where there is room, the names of the nodes."""
    truss = elastic.statics
    view = _View(truss, FULL_WIDTH - 22, 50 if len(truss.points) < 12 else 85)
    canvas = Canvas(FULL_WIDTH, view.height + 24)
    points = view.at(FULL_WIDTH / 2, 13)
    for ends in points[truss.ends]:
        _bar(canvas, ends, width=NORMAL if view.spacing > 5 else THIN)
    _supports(canvas, view, points)
    sizes = np.linalg.norm(truss.loads, axis=1)
    for node in np.flatnonzero(sizes):
        along = truss.loads[node] @ view.axes
        along /= max(np.linalg.norm(along), 1e-12 * sizes[node])
        length = min(_ARROW, 1.2 * view.spacing + 1) * max(0.45, sizes[node] / sizes.max())
        # An arrow stays outside the truss: it pushes on the near side and pulls on the far one.
        pulls = (points[node] - points.mean(axis=0)) @ along > 0
        tail = points[node] + (0.7 if pulls else -0.7 - length) * along
        canvas.arrow(_point(tail), _point(tail + length * along), BLUE, NORMAL * min(1, length / 6))
    if len(points) <= _MOST_NAMED_NODES and view.spacing > 6:
        for node, name in enumerate(elastic.nodes.node.cells):
            canvas.dot(_point(points[node]), 0.5)
            place = points[node] + 3.4 * _clear_side(view, points, node)
            canvas.label(_point(place), "{name}", colour=GREY, name=name)
    for axis, along in zip(truss.axes, view.axes, strict=True):
        origin = np.array([4.0, 4.0]) if len(truss.axes) == 3 else np.array([1.0, 1.5])
        canvas.arrow(_point(origin), _point(origin + 5.5 * along), GREY, THIN)
        canvas.label(_point(origin + 7.3 * along), f"`{axis}`", colour=GREY)
    return canvas


def _clear_side(view: _View, points: Floats, node: int) -> Floats:
    """The middle of the widest gap between the members, loads and supports at a node."""
    ends = view.truss.ends
    others = ends[(ends == node).any(axis=1)].ravel()
    taken = list(points[others[others != node]] - points[node])
    lines = [*view.axes[view.truss.fixed[node]], view.truss.loads[node] @ view.axes]
    taken += [side * line for line in lines if line.any() for side in (1, -1)]
    angles = np.sort([math.atan2(y, x) for x, y in taken])
    gaps = np.round(np.diff(angles, append=angles[0] + 2 * math.pi), 6)
    angle = angles[gaps.argmax()] + gaps.max() / 2
    return np.array([math.cos(angle), math.sin(angle)])


def truss_by_index(elastic: Elastic, indices: Column, t: float) -> Canvas:
    """Each member in the colour and width of its index."""
    truss = elastic.statics
    view = _View(truss, FULL_WIDTH - 12, 45 if len(truss.points) < 12 else 85)
    canvas = Canvas(FULL_WIDTH, view.height + 18)
    points = view.at(FULL_WIDTH / 2, 13)
    steps = [t, round(t + 1, 6), round(t + 3, 6)]
    thinner = min(1, max(0.45, view.spacing / 7))
    for member in np.argsort(indices.cells, kind="stable")[::-1]:
        colour, width = _BANDS[bisect_right(steps, indices.cells[member])]
        _bar(canvas, points[truss.ends[member]], colour=colour, width=width * thinner)
    _supports(canvas, view, points)
    texts = ("`t_i` < {high}", *["{low} ≤ `t_i` < {high}"] * 2, "`t_i` ≥ {low}")
    for band, ((colour, width), text) in enumerate(zip(_BANDS, texts, strict=True)):
        x = (10, 42, 85, 128)[band]
        canvas.line((x, 3), (x + 7, 3), colour=colour, width=width)
        canvas.label((x + 9, 3), text, "left", low=steps[band - 1], high=steps[min(band, 2)])
    return canvas


def mechanism_sketches(elastic: Elastic, system: System, first: int, last: int) -> Canvas:
    """The governing mechanisms of these numbers: side by side, or one under another if wide."""
    mechanisms = list(enumerate(system.mechanisms, 1))[first - 1 : last]
    view = _View(elastic.statics, FULL_WIDTH - 16, 48)
    abreast = view.width < 2.1 * view.height and len(elastic.statics.points) < 30
    if abreast:
        view = _View(elastic.statics, FULL_WIDTH / 3 - 13, 60)
    pitch = view.height + 19
    rows = 1 if abreast else len(mechanisms)
    canvas = Canvas(FULL_WIDTH, rows * pitch + 7)
    for place, (number, mechanism) in enumerate(mechanisms):
        middle = FULL_WIDTH / 2 + abreast * (place - (len(mechanisms) - 1) / 2) * FULL_WIDTH / 3
        bottom = canvas.height - pitch * (1 if abreast else place + 1)
        _mechanism(canvas, view, view.at(middle, bottom + 13), mechanism)
        caption = "mechanism {number}: `t_M` = {index}"
        canvas.label((middle, bottom + 3), caption, number=number, index=mechanism.index)
    legend = (
        (18, "fails in tension", {"colour": RED, "width": 1.0}),
        (62, "fails in compression", {"colour": BLUE, "width": 1.0, "dash": "dotted"}),
        (113, "motion, enlarged", {"colour": GREY, "width": THIN, "dash": "dashed"}),
    )
    for x, text, style in legend:
        _bar(canvas, np.array([(x, 2.5), (x + 7, 2.5)]), **style)
        canvas.label((x + 9, 2.5), text, "left")
    return canvas


def _mechanism(canvas: Canvas, view: _View, points: Floats, mechanism: Mechanism) -> None:
    ends = view.truss.ends
    motion = mechanism.motion @ view.axes
    motion *= 5 / max(np.linalg.norm(motion, axis=1).max(), 1e-9)
    moves = np.linalg.norm(motion, axis=1) > 0.05
    for pair in ends:
        _bar(canvas, points[pair], colour=_FAINT, width=NORMAL if view.spacing > 5 else THIN)
    for pair in ends[moves[ends].any(axis=1)]:
        _bar(canvas, (points + motion)[pair], colour=GREY, width=THIN, dash="dashed")
    _supports(canvas, view, points)
    for member, elongation in zip(mechanism.members, mechanism.elongations, strict=True):
        colour, dash = (RED, "solid") if elongation > 0 else (BLUE, "dotted")
        width = 1.0 if view.spacing > 5 else THICK
        _bar(canvas, points[ends[member]], colour=colour, width=width, dash=dash)
    if len(mechanism.members) <= _MOST_NAMED_MEMBERS:
        _name_members(canvas, points[ends[list(mechanism.members)]], mechanism)


def _name_members(canvas: Canvas, bars: Floats, mechanism: Mechanism) -> None:
    """Each name on a white patch beside its member, where it covers no other name."""
    taken: list[tuple[Floats, Floats]] = []
    middle = bars.mean(axis=(0, 1))
    for (start, end), name, elongation in zip(
        bars, mechanism.names, mechanism.elongations, strict=True
    ):
        half = np.array([0.95 * len(name) + 0.4, 1.5])
        along = (end - start) / max(np.linalg.norm(end - start), 1e-9)
        normal = np.array([-along[1], along[0]])
        normal *= 1 if ((start + end) / 2 - middle) @ normal > -1e-6 else -1
        places = (
            start + share * (end - start) + side * normal * (np.abs(normal) @ half + 0.7)
            for side in (1, -1, 2.2, -2.2)
            for share in (0.5, 0.15, 0.85)
        )
        for place in places:
            if all((np.abs(place - other) > half + size).any() for other, size in taken):
                taken.append((place, half))
                canvas.box(_point(place - half), _point(place + half), fill=WHITE, colour=WHITE)
                colour = RED if elongation > 0 else BLUE
                canvas.label(_point(place), "{name}", colour=colour, name=name)
                break
