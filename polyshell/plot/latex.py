"""Any text as ASCII that LaTeX prints as it stands, with no package but TikZ."""

import re
import unicodedata
from importlib.util import find_spec

from polyshell.runtime.progress import library

_TEXT = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "<": r"\textless{}",
    ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}", "`": r"\texttt{\char18}",
    "ß": r"\ss{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "Œ": r"\OE{}", "ø": r"\o{}", "Ø": r"\O{}",
    "ł": r"\l{}", "Ł": r"\L{}", "\N{LATIN SMALL LETTER DOTLESS I}": r"\i{}", "…": r"\dots{}",
    "\N{EN DASH}": "{--}", "—": "{---}", "“": "{``}", "”": "{''}",
    "\N{LEFT SINGLE QUOTATION MARK}": "{`}", "\N{RIGHT SINGLE QUOTATION MARK}": "{'}",
}  # fmt: skip
_SYMBOLS = r"""
    ≤ \le  ≥ \ge  ≠ \ne  ≈ \approx  ≡ \equiv  ≅ \cong  ≃ \simeq  ≪ \ll  ≫ \gg  ≺ \prec  ≻ \succ  ∝ \propto
    ∈ \in  ∉ \notin  ∋ \ni  ⊂ \subset  ⊃ \supset  ⊆ \subseteq  ⊇ \supseteq  ∩ \cap  ∅ \emptyset  ∧ \wedge
    ± \pm  ∓ \mp  ÷ \div  · \cdot  ⋅ \cdot  ∘ \circ  • \bullet  ⊕ \oplus  ⊖ \ominus  ⊗ \otimes  ⊙ \odot
    ∞ \infty  ∂ \partial  ∇ \nabla  ∑ \sum  ∏ \prod  ∫ \int  √ \surd  ∀ \forall  ∃ \exists  ¬ \neg
    → \to  ← \gets  ↔ \leftrightarrow  ↦ \mapsto  ⇒ \Rightarrow  ⇔ \Leftrightarrow  ↑ \uparrow  ↓ \downarrow
    ⊥ \perp  ∥ \parallel  ‖ \|  ⟨ \langle  ⟩ \rangle  ⌊ \lfloor  ⌋ \rfloor  ⌈ \lceil  ⌉ \rceil  ° {}^\circ
    ε \varepsilon  ϵ \epsilon  φ \varphi  ϕ \phi  ϑ \vartheta  ς \varsigma  λ \lambda  Λ \Lambda  µ \mu
    × \times  − -  ∪ \cup  ∨ \vee  ∖ \setminus  ∼ \sim  ∗ *  ′ {}'  ℓ \ell
""".split()  # noqa: RUF001, SIM905
_MATH = dict(zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True))
_GREEK = "αβγδζηθικμνξπρστυχψωΓΔΘΞΠΣΥΦΨΩ"
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_SCRIPTS = {"<super>": r"\textsuperscript", "<sub>": r"\textsubscript"}


def _outline(character: str) -> str | None:
    """A character that TeX's basic fonts lack, as a drawing of its shape in Matplotlib's font."""
    if not find_spec("matplotlib"):
        return None
    fonts = library("matplotlib.font_manager")
    face = fonts.FontProperties(family="DejaVu Sans")
    if not fonts.get_font(fonts.findfont(face)).get_char_index(ord(character)):
        return None
    shape = library("matplotlib.textpath").TextPath((0, 0), character, size=90, prop=face)
    loops = (" -- ".join(f"({x:.0f},{y:.0f})" for x, y in loop) for loop in shape.to_polygons())
    path = "".join(f" {loop} -- cycle" for loop in loops)
    return rf"\kern.05em\tikz[baseline=0pt, x=.01em, y=.01em, sharp corners]{{\fill{path};}}\kern.05em{{}}"


def _character(character: str) -> str:
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    if character in _MATH:
        return f"${_MATH[character]}$"
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1]
        return f"$\\{name.lower() if character.islower() else name.title()}$"
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if script := _SCRIPTS.get(unicodedata.decomposition(character).partition(" ")[0]):
        return f"{script}{{{node_text(unicodedata.normalize('NFKC', character))}}}"
    return _outline(character) or f"[U+{ord(character):04X}]"


def node_text(text: str, math: bool = False) -> str:
    r"""The text for a node of TikZ. A character that no font at hand has is shown by its number.

    With `math`, what stands between two dollar signs is left as it is.

    >>> print(node_text("θ₁ ≥ 5% -- é"))
    $\theta$\textsubscript{1} $\ge$ 5\% -{}- \'{e}
    """
    if math:
        parts = re.split(r"((?<!\\)\$(?:[^$\\]|\\.)+\$)", text)
        return "".join(part if k % 2 else node_text(part.replace(r"\$", "$")) for k, part in enumerate(parts))
    # TeX would join two hyphens or two apostrophes into one sign.
    pieces = re.split(r"(?<=-)(?=-)|(?<=')(?=')", unicodedata.normalize("NFC", text))
    return "{}".join("".join(map(_character, piece)) for piece in pieces)
