"""Properties, rules, the planner and the store. It knows no geometry."""

__all__: list[str] = []
