"""Integer points: listing and counting them, Ehrhart series, Hilbert bases and integer programs."""

__all__: list[str] = []
