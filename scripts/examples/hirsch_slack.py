"""A property of your own, searched over random polytopes: how far is the diameter below the Hirsch bound?

polyshell run hirsch_slack.py [HOW_MANY]
"""

import sys
from collections import Counter

from polyshell import polytopes, rule


@rule("hirsch_slack", when=lambda is_bounded: is_bounded)
def below_the_hirsch_bound(n_facets: int, dim: int, diameter: int) -> int:
    """The number of facets, less the dimension and the diameter. It is 0 for cubes."""
    return n_facets - dim - diameter


how_many = int(sys.argv[1]) if len(sys.argv) > 1 else 20
samples = {seed: polytopes.random_01(4, 11, seed=seed) for seed in range(how_many)}

print("cube:", polytopes.cube(4).hirsch_slack)
for slack, count in sorted(Counter(P.hirsch_slack for P in samples.values()).items()):
    print(f"slack {slack:2}: {'#' * count}")
seed = min(samples, key=lambda seed: samples[seed].hirsch_slack)
print(f"tightest: seed {seed}, f-vector {samples[seed].f_vector}")
