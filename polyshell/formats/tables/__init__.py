"""Points, inequalities and distances in rows and columns, as spreadsheets and scripts save them."""

__all__: list[str] = []
