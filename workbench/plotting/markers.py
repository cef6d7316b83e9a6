"""A study's marker, which is the same in every figure."""

import itertools
import zlib
from collections import Counter
from functools import cache
from typing import Any

from workbench.data import evaluations, studies
from workbench.plotting.chart import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, VERMILION

# A shape, and whether it is filled. That is all that is left of a grey marker.
_GLYPHS = [(shape, is_filled) for is_filled in (True, False) for shape in "os^vD<>p*PXd"]
_GLYPHS += [(shape, False) for shape in "1234"]
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)  # black is for curves
_SIZES = {"*": 6.0, "D": 3.9} | dict.fromkeys("1234", 6.0)  # so that all look as large as a circle of 4.4 points


@cache
def _assigned() -> dict[str, tuple[int, int]]:
    """Gives each bundled study the index of its glyph and of its colour. One paper's studies differ in glyph."""
    held = sorted(path.stem for path in studies.BUNDLED.glob("*.csv"))
    papers = [
        [rule for rule in evaluations.load(name).rule if rule.study in held]
        for name in ("diamond2003", "spycher2002", "crovetto1991")
    ]
    groups = [{rule.study for rule in rules} for rules in papers]
    # The first glyphs are the plainest, so they go to the studies that the papers trusted.
    by_weight = sorted(itertools.chain(*papers), key=lambda rule: -rule.weight)
    assigned: dict[str, tuple[int, int]] = {}
    uses: Counter[int] = Counter()
    for study in dict.fromkeys([*(rule.study for rule in by_weight), *held]):
        beside = Counter(assigned[other][0] for group in groups if study in group for other in group & assigned.keys())
        _, _, glyph = min((beside[glyph], uses[glyph], glyph) for glyph in range(len(_GLYPHS)))
        assigned[study] = glyph, glyph + uses[glyph]
        uses[glyph] += 1
    return assigned


def marker(study: str, rejected: bool = False) -> dict[str, Any]:
    """Gives matplotlib's options for a study's marker. A user's study is drawn larger, and a rejected one grey."""
    checksum = zlib.crc32(study.encode())
    glyph, hue = _assigned().get(study, (checksum % len(_GLYPHS), checksum // len(_GLYPHS)))
    (shape, is_filled), colour = _GLYPHS[glyph], GREY if rejected else _COLOURS[hue % len(_COLOURS)]
    return {
        "marker": shape,
        "markersize": _SIZES.get(shape, 4.4) * (1 if study in _assigned() else 1.5),
        "markeredgecolor": colour,
        "markerfacecolor": colour if is_filled else "none",
        "markeredgewidth": 1.2 if shape.isdigit() else 0.9,
        "linestyle": "none",
    }
