"""A quick PNG. Pillow draws small games, since matplotlib loads slower than most refutations."""

import cmath
import importlib.util
import io
import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from PIL import Image, ImageDraw, ImageFont

from ctp_lab.pictures import scene as scenes
from ctp_lab.pictures.scene import Arrow, Scene, scene_of
from ctp_lab.pictures.style import BLACK, BLUE, GREY, ORANGE, PINK, RED, heading, write_figure
from ctp_lab.pictures.subject import Drawable, subject_of
from ctp_lab.pictures.trip import draw_scene

#: Lengths are in points. Pillow's lines are jagged, so they are drawn larger and scaled down.
WIDTH, _LINE, _PIXELS, _OVERSAMPLING = 440, 14, 2, 2
_SCALE = _PIXELS * _OVERSAMPLING
_WAYS = {scenes.OPTIMUM: ("#A6DDCE", 8), scenes.ROUTE: (BLUE, 1.5), scenes.RETREAT: (ORANGE, 1.5)}
_DASH = 3.5


@cache
def _font(size: float) -> Any:
    """The font of the other figures."""
    spec = importlib.util.find_spec("matplotlib")
    file = Path((spec and spec.origin) or "").parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    try:
        return ImageFont.truetype(file, size * _SCALE)
    except OSError:
        return ImageFont.load_default(size * _SCALE)


def _flat(points: Sequence[complex]) -> list[tuple[float, float]]:
    return [(p.real * _SCALE, p.imag * _SCALE) for p in points]


def _reach(text: str, size: float) -> complex:
    """From the middle of a label to its corner."""
    return complex(_font(size).getlength(text) / _SCALE / 2 + size / 3, 0.75 * size)


class _Pen:
    def __init__(self, image: Image.Image) -> None:
        self.draw = ImageDraw.Draw(image)

    def line(self, points: Sequence[complex], colour: str, width: float) -> None:
        self.draw.line(_flat(points), colour, round(width * _SCALE), joint="curve")

    def way(self, points: Sequence[complex], kind: str) -> None:
        """A retreat is dashed, so its points must lie close together."""
        if kind != scenes.RETREAT:
            self.line(points, *_WAYS[kind])
            return
        covered = 0.0
        for p, q in pairwise(points):
            if (covered := covered + abs(q - p)) // _DASH % 2 == 0:
                self.line([p, q], *_WAYS[kind])

    def label(self, at: complex, text: str, size: float, outline: str | None = None) -> None:
        corners = _flat([at - _reach(text, size), at + _reach(text, size)])
        width = round((1.5 if outline == BLACK else 1) * _SCALE)
        self.draw.rounded_rectangle(corners, 3 * _SCALE, "white", outline, width)
        self.draw.text(_flat([at])[0], text, BLACK, _font(size), anchor="mm")

    def sign(self, at: complex, kind: str) -> None:
        if kind == scenes.PREDICTED:
            self.draw.ellipse(_flat([at - 8 - 8j, at + 8 + 8j]), outline=BLACK, width=_SCALE)
        elif kind == scenes.FALSE_ALARM:
            self.draw.polygon(_flat([at - 6j, at + 5 + 3.5j, at - 5 + 3.5j]), PINK)
        else:
            hollow = [("white", 3.1, 1.4)] * (kind == scenes.UNSEEN)
            for colour, arm, width in [(RED, 3.8, 3), *hollow]:
                for slant in (1 + 1j, 1 - 1j):
                    self.line([at - arm * slant, at + arm * slant], colour, width)

    def arrow(self, arrow: Arrow, places: dict[Any, complex], names: dict[Any, str]) -> None:
        start, end = places[arrow.start], places[arrow.end]
        control = (start + end) / 2 + 1j * arrow.bend * (end - start)
        pieces = math.ceil(abs(end - start)) + 1
        shares = (piece / pieces for piece in range(pieces + 1))
        curve = [(1 - t) ** 2 * start + 2 * t * (1 - t) * control + t**2 * end for t in shares]
        for node in (arrow.start, arrow.end):
            box, at = _reach(names[node], 11) + 2 + 2j, places[node]
            curve = [
                p for p in curve if abs((p - at).real) > box.real or abs((p - at).imag) > box.imag
            ]
        if len(curve) > 6:
            self.way(curve[:-4], arrow.kind)
            tip, back = curve[-1], cmath.rect(7, cmath.phase(curve[-6] - curve[-1]))
            head = [tip, tip + back * (1 + 0.4j), tip + back * (1 - 0.4j)]
            self.draw.polygon(_flat(head), _WAYS[arrow.kind][0])

    def key(self, kinds: Sequence[str], height: float) -> None:
        """One row of the legend."""
        widths = [2 * _reach(kind, 9).real + 34 for kind in kinds]
        at = complex((WIDTH - sum(widths)) / 2, height)
        for kind, width in zip(kinds, widths, strict=True):
            if kind in _WAYS:
                self.way([at + x for x in range(5, 24)], kind)
            else:
                self.sign(at + 15, kind)
            self.label(at + 25 + _reach(kind, 9).real, kind, 9)
            at += width


def _sketch(scene: Scene, title: str) -> Image.Image:
    lines = heading(title, scene.caption)
    keys = [list(kinds) for kinds in (scene.ways, scene.signs) if kinds]
    widest = max(_reach(name, 11).real for name in scene.short_names.values())
    zoom, top = (WIDTH - widest) / scene.size, _LINE * (len(lines) + 0.5)
    bottom = top + zoom * (scene.high - scene.low).imag
    size = WIDTH * _SCALE, round(bottom + 1.4 * _LINE * len(keys) + 4) * _SCALE
    pen = _Pen(image := Image.new("RGB", size, "white"))

    def placed(point: complex) -> complex:
        offset = zoom * (point - (scene.low + scene.high) / 2).conjugate()
        return complex(WIDTH, top + bottom) / 2 + offset

    places = {node: placed(point) for node, point in scene.points.items()}
    if scene.decided:
        pen.way([places[node] for node in scene.instance.optimum.nodes], scenes.OPTIMUM)
    for u, v, _ in scene.roads:
        pen.line([places[u], places[v]], GREY, 1.2)
    for arrow in scene.arrows:
        pen.arrow(arrow, places, scene.short_names)
    for edge, price in scene.prices.items():
        pen.label(placed(scene.along(edge, scene.shares[edge][0])), price, 9)
    for node, name in scene.short_names.items():
        pen.label(places[node], name, 11, BLACK if node in scene.ends else GREY)
    for kind, edges in scene.signs.items():
        for edge in edges:
            pen.sign(placed(scene.along(edge, scene.shares[edge][-1])), kind)
    for row, line in enumerate(lines):
        pen.label(complex(WIDTH / 2, _LINE * (row + 0.8)), line, 9)
    for row, key in enumerate(keys):
        pen.key(key, bottom + 1.4 * _LINE * (row + 0.5))
    return image.reduce(_OVERSAMPLING)


def png(value: Drawable, title: str = "") -> bytes:
    """The picture that `plot_trip` draws."""
    subject, file = subject_of(value, title), io.BytesIO()
    scene = scene_of(subject.drawn)
    if scene.priced:
        _sketch(scene, subject.title).save(file, "png")
    else:
        write_figure(draw_scene(scene, subject.title), file)
    return file.getvalue()
