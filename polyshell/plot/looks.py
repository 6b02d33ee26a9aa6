"""The colour, opacity and legend entry of one object in a picture."""

import re
from fractions import Fraction
from importlib.util import find_spec
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from polyshell.errors import InputError, excerpt, suggestion
from polyshell.runtime.progress import library

Role = Literal["faint", "plain", "marked", "lattice", "highlight"]
"""Marked parts stand out by themselves, such as the bounded faces of an unbounded polyhedron.

Highlighted parts are those that the user asked for.
"""

WIDTH = {"faint": 0.8, "plain": 1.3, "marked": 2.3, "lattice": 0.9, "highlight": 2.8}
PALETTE = ("#6aa9e0", "#f6a54c", "#6cc070", "#b08ad8", "#e377c2", "#4cc7c7", "#b58b6a", "#c9c945")
_FILL = {"plain": PALETTE[0], "marked": PALETTE[1], "faint": "#9cc3e8"}
INK = {"plain": "#1d3d5e", "marked": "#c8500a", "faint": "#8496aa", "lattice": "#101820"}
_RED, _GOLD = "#e6304b", "#ffc800"

# These names of CSS work without Matplotlib, which TikZ does not need.
_NAMED = {
    "black": "#000000", "blue": "#0000ff", "brown": "#a52a2a", "cyan": "#00ffff", "gray": "#808080",
    "green": "#008000", "grey": "#808080", "magenta": "#ff00ff", "orange": "#ffa500", "pink": "#ffc0cb",
    "purple": "#800080", "red": "#ff0000", "teal": "#008080", "white": "#ffffff", "yellow": "#ffff00",
}  # fmt: skip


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

    def fill(self, role: Role = "plain") -> str:
        if role == "highlight":
            is_red = self.colour and np.linalg.norm(channels(self.colour) - channels(_RED)) < 110
            return _GOLD if is_red else _RED
        return self.colour or _FILL[role]

    def ink(self, role: Role = "plain") -> str:
        """The colour of edges and dots."""
        if role == "highlight":
            return from_channels(0.85 * channels(self.fill(role)))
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
            if role == "faint"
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


def _rgba(color: Any) -> list[float]:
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
    raise InputError(f"color cannot be {excerpt(color)}{hint}")


def one_line(text: Any) -> str:
    return "".join(character if character.isprintable() else " " for character in str(text))


def checked_look(color: Any, opacity: Any, label: Any) -> Look:
    """The look that a user's arguments ask for.

    >>> checked_look("red", 0.25, "P")
    Look(colour='#ff0000', opacity=0.25, label='P')
    """
    if opacity is not None and not is_share(opacity):
        raise InputError(f"opacity must be a number from 0 to 1, not {excerpt(opacity)}")
    rgba = [] if color is None else _rgba(color)
    return Look(
        from_channels(np.round(255 * np.array(rgba[:3]))) if rgba else None,
        float(opacity) if opacity is not None else rgba[3] if len(rgba) == 4 else None,
        "" if label is None else one_line(label),
    )
