"""The double description method (Fukuda and Prodon): cut a cone by one halfspace at a time.

`pair` holds the cone, `adjacency` and `arithmetic` are the two halves of a cut, `method` is the
entry point, and `variations` has the paper's alternatives to the default path.
"""

__all__: list[str] = []
