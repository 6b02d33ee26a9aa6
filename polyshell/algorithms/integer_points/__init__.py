"""Integer points by way of cones and of linear programs. Listing them by fibres is in `measures`."""

__all__: list[str] = []
