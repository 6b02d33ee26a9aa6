"""The double description method (Fukuda and Prodon): cut a cone by one halfspace at a time.

`method` is the entry point, and `pair` holds the cone. A cut has two halves. `adjacency` and
`simple_edges` find the crossing edges. `coordinates` keeps the rays' numbers and works on them by
`arithmetic`, and `wide` and `long_rays` do the same beyond int64. `cuts` has the kernels that join
the two halves, and `variations` has the paper's alternatives to the default path.
"""

__all__: list[str] = []
