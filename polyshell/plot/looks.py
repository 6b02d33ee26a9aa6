"""The colour, opacity and legend entry of one object in a picture."""

import re
from fractions import Fraction
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.errors import InputError, UnknownKeywordError, excerpt, suggestion
from polyshell.objects.arguments import truth_value
from polyshell.runtime.progress import library

Role = Literal["faint", "plain", "open", "marked", "lattice", "highlight"]
"""Marked parts stand out by themselves, such as the bounded faces of an unbounded polyhedron.

Highlighted parts are those that the user asked for. Open parts are missing from a set: their lines are
dashed, and their dots are hollow.
"""

WIDTH = {"faint": 0.8, "plain": 1.3, "open": 1.3, "marked": 2.3, "lattice": 0.9, "highlight": 2.8}
PALETTE = ("#6aa9e0", "#f6a54c", "#6cc070", "#b08ad8", "#e377c2", "#4cc7c7", "#b58b6a", "#c9c945")
_FILL = {"open": PALETTE[0], "plain": PALETTE[0], "marked": PALETTE[1], "faint": "#9cc3e8"}
INK = {"plain": "#1d3d5e", "open": "#1d3d5e", "marked": "#c8500a", "faint": "#8496aa", "lattice": "#101820"}
_RED, _GOLD = "#e6304b", "#ffc800"

# These names of CSS work without Matplotlib, which TikZ does not need.
_NAMED = {
    "black": "#000000", "blue": "#0000ff", "brown": "#a52a2a", "cyan": "#00ffff", "gray": "#808080",
    "green": "#008000", "grey": "#808080", "magenta": "#ff00ff", "orange": "#ffa500", "pink": "#ffc0cb",
    "purple": "#800080", "red": "#ff0000", "teal": "#008080", "white": "#ffffff", "yellow": "#ffff00",
}  # fmt: skip
_PATTERNS = {"-": "solid", "--": "dashed", ":": "dotted", "-.": "dashdot"}
_MATPLOTLIB_NAMES = {
    "alpha": "opacity", "c": "color", "facecolor": "color", "fc": "color", "ec": "edgecolor",
    "lw": "linewidth", "ls": "linestyle", "figsize": "size",
}  # fmt: skip
STYLES = ("color", "opacity", "label", "edgecolor", "linewidth", "linestyle", "fill", "dots", "zorder")
"""The parameters of `checked_look`."""
_OTHER_NAMES = "kind labels title view facet highlight lattice_points aspect size dpi ax math"


def channels(colour: str) -> NDArray[np.float64]:
    """Red, green and blue, each from 0 to 255."""
    return np.array(list(bytes.fromhex(colour[1:])), float)


def from_channels(rgb: NDArray[np.float64]) -> str:
    return "#" + bytes(rgb.clip(0, 255).astype(np.uint8)).hex()


class Look(NamedTuple):
    """Without a colour, each role has its own. Without an opacity, the kind of picture decides."""

    colour: str | None = None
    opacity: float | None = None
    label: str = ""
    edge: str | None = None
    """The colour of the edges and dots, or "none" for no edges."""
    width: float | None = None
    pattern: str = "solid"
    dots: bool = True
    zorder: float | None = None

    def line_width(self, role: Role, crowding: float) -> float:
        return WIDTH[role] * (crowding if self.width is None else self.width / WIDTH["plain"])

    def line_pattern(self, role: Role) -> str:
        return self.pattern if role != "open" else "dotted" if self.pattern == "dashed" else "dashed"

    def fill(self, role: Role = "plain") -> str:
        if role == "highlight":
            is_red = self.colour and np.linalg.norm(channels(self.colour) - channels(_RED)) < 110
            return _GOLD if is_red else _RED
        return self.colour or _FILL[role]

    def ink(self, role: Role = "plain") -> str:
        """The colour of edges and dots."""
        if role == "highlight":
            return from_channels(0.85 * channels(self.fill(role)))
        if self.edge not in (None, "none") and role != "lattice":
            return str(self.edge)
        if self.colour is None or role == "lattice":
            return INK[role]
        dark = 0.62 * channels(self.colour)
        return from_channels(dark + 90 if role == "faint" else dark)

    def cover(self, role: Role, usual: float = 0.5) -> float:
        """The opacity of a polygon with this role, where that of a plain one is `usual` by default."""
        plain = usual if self.opacity is None else self.opacity
        return (
            max(plain, min(0.75, 1.5 * usual))
            if role == "highlight"
            else 0.32 * plain
            if role in ("faint", "open")
            else plain
        )


def is_share(value: Any) -> bool:
    """Whether it is a number from 0 to 1."""
    return (
        isinstance(value, int | float | Fraction | np.number) and value is not True and bool(0 <= value <= 1)
    )


def is_rgb(value: Any) -> bool:
    is_listed = isinstance(value, tuple | list | np.ndarray) and np.iterable(value)
    return is_listed and len(value) in (3, 4) and all(map(is_share, value))


def _rgba(color: Any, name: str) -> list[float]:
    """Three numbers from 0 to 1, and a fourth if the colour has an opacity of its own."""
    if is_rgb(color):
        return list(map(float, color))
    names = list(_NAMED)
    if isinstance(color, str):
        text = _NAMED.get(color.lower(), color)
        if re.fullmatch(r"#[0-9a-fA-F]{6}", text):
            return (channels(text) / 255).tolist()
        if find_spec("matplotlib") and (colors := library("matplotlib.colors")):
            if colors.is_color_like(text):
                rgba = list(colors.to_rgba(text))
                return rgba[:3] if rgba[3] == 1 else rgba
            names = list(colors.CSS4_COLORS)
    hint = suggestion(str(color), names) or '; give a name, "#rrggbb", or three numbers from 0 to 1'
    raise InputError(f"{name} cannot be {excerpt(color)}{hint}")


def one_line(text: Any) -> str:
    return "".join(character if character.isprintable() else " " for character in str(text))


def with_own_names(arguments: dict[str, Any], others: dict[str, Any]) -> dict[str, Any]:
    """The arguments, together with those `others` that were given under Matplotlib's names."""
    merged = dict(arguments)
    for name, value in others.items():
        if (ours := _MATPLOTLIB_NAMES.get(name)) is None:
            known = [*STYLES, *_MATPLOTLIB_NAMES, *_OTHER_NAMES.split()]
            hint = "; dots=False hides the vertices" if name.startswith(("marker", "ms")) else ""
            hint = hint or suggestion(name, known) or f"; the look is set by {', '.join(STYLES)}"
            raise UnknownKeywordError(f"plot has no keyword argument {name!r}{hint}")
        if merged[ours] is not None:
            raise InputError(f"{name} means the same as {ours}; give only one of them")
        merged[ours] = value
    return merged


def _number(value: Any, name: str, least: float) -> float | None:
    if value is None:
        return None
    is_real = isinstance(value, int | float | Fraction | np.integer | np.floating) and value is not True
    if not is_real or not least <= value <= 10**6:
        wanted = "a number" if least < 0 else f"a number of at least {least}"
        raise InputError(f"{name} must be {wanted}, not {excerpt(value)}")
    return float(value)


def _is_none(color: Any) -> bool:
    return isinstance(color, str) and color.lower() == "none"


def _hex(rgba: list[float]) -> str | None:
    return from_channels(np.round(255 * np.array(rgba[:3]))) if rgba else None


def checked_look(
    color: Any, opacity: Any, label: Any, edgecolor: Any = None, linewidth: Any = None,
    linestyle: Any = None, fill: Any = True, dots: Any = True, zorder: Any = None,
) -> Look:  # fmt: skip
    """The look that a user's arguments ask for.

    >>> checked_look("red", 0.25, "P")[:3]
    ('#ff0000', 0.25, 'P')
    """
    if opacity is not None and not is_share(opacity):
        raise InputError(f"opacity must be a number from 0 to 1, not {excerpt(opacity)}")
    pattern = "solid" if linestyle is None else linestyle
    if not isinstance(pattern, str) or (pattern := _PATTERNS.get(pattern, pattern)) not in _PATTERNS.values():
        raise InputError(f"linestyle must be one of {' '.join(_PATTERNS)}, not {excerpt(linestyle)}")
    if not truth_value(fill, "fill") or _is_none(color):
        opacity = 0
    rgba = [] if color is None or _is_none(color) else _rgba(color, "color")
    edge = [] if edgecolor is None or _is_none(edgecolor) else _rgba(edgecolor, "edgecolor")
    return Look(
        _hex(rgba),
        float(opacity) if opacity is not None else rgba[3] if len(rgba) == 4 else None,
        "" if label is None else one_line(label),
        "none" if _is_none(edgecolor) else _hex(edge),
        _number(linewidth, "linewidth", 0),
        pattern,
        truth_value(dots, "dots"),
        _number(zorder, "zorder", -(10**6)),
    )
