"""The least of many quotients, exactly and without dividing."""

import numpy as np

from polyshell.exact.family import Indices
from polyshell.exact.matrix import Matrix, scaled


def least_ratios(numerators: Matrix, denominators: Matrix) -> Indices:
    """All the positions where the quotient is least. The denominators are positive, and there is one.

    The numerators are a matrix with a row for each denominator; later columns break ties.
    """
    tied = np.arange(len(denominators))
    for column in numerators.T:
        while len(tied) > 1:
            trial = tied[len(tied) // 2 :][:1]
            excess = scaled(column[tied], denominators[trial]) - scaled(denominators[tied], column[trial])
            if not (excess < 0).any():
                tied = tied[excess == 0]
                break
            tied = tied[excess < 0]
        if len(tied) == 1:
            break
    return tied
