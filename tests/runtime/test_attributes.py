"""A paused computation of a cached attribute must not hold up that of another object."""

import threading

from polyshell.runtime.attributes import cached_property


class Waiting:
    def __init__(self, other=None):
        self.other = other

    @cached_property
    def value(self):
        if self.other is None:
            return 1
        rival = threading.Thread(target=lambda: self.other.value, daemon=True)
        rival.start()
        rival.join(10)
        return vars(self.other).get("value", 0) + 1


def test_another_thread_computes_the_same_attribute_meanwhile():
    assert Waiting(Waiting()).value == 2


def test_a_subclass_may_build_on_the_value_of_its_base():
    class Doubled(Waiting):
        @cached_property
        def value(self):
            return 2 * super().value

    doubled = Doubled()
    assert (doubled.value, doubled.value) == (2, 2)
