import pytest

from polyshell.engine.declarations import Rulebook
from polyshell.engine.lazy import Lazy


@pytest.fixture
def toy():
    class Toy(Lazy):
        _book = Rulebook("toy")

    for name in ("size", "even", "half", "answer"):
        Toy._book.declare(name, "A property.", public=True)
    Toy._book.rule("even", name="parity")(lambda size: size % 2 == 0)
    return Toy
