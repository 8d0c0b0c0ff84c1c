"""Exact linear relations between the columns, in words."""

import numpy as np

from ..._checks import listing, plural
from ..._notes import detail
from ...core.decomposition import Decomposition
from ...data.sample import Sample

_MOST_COLUMNS = 200
_NEGLIGIBLE = 1e-7


def exact_relations(sample: Sample, decomposition: Decomposition) -> str:
    """The first columns that earlier ones explain, as equations; empty if they cannot be told."""
    if not sample.space.is_diagonal or sample.neqs > min(_MOST_COLUMNS, sample.nobs):
        return ""
    patterns = sample.space.vectors(decomposition.patterns(np.eye(decomposition.rank)))
    name = sample.labels.column_name
    lengths = np.linalg.norm(patterns, axis=1)
    independent: list[int] = []
    equations = []
    for column, length in enumerate(lengths):
        if not length:
            equations.append(f"{name(column)} is deterministic")
            continue
        earlier = (patterns[independent] / lengths[independent, None]).T
        shares = np.linalg.lstsq(earlier, patterns[column] / length, rcond=None)[0]
        if np.linalg.norm(patterns[column] / length - earlier @ shares) > _NEGLIGIBLE:
            independent.append(column)
            continue
        terms = [
            f"{share * length / lengths[other]:+.4g} {name(other)}"
            for other, share in zip(independent, shares, strict=True)
            if abs(share) > _NEGLIGIBLE
        ]
        right = " ".join(f"{term[0]} {term[1:].removeprefix('1 ')}" for term in terms[:6])
        equations.append(f"{name(column)} = {right.removeprefix('+ ')}" + " ..." * (len(terms) > 6))
    return listing(equations, 4) if len(equations) == sample.dimension - decomposition.rank else ""


def describe_rank(sample: Sample, decomposition: Decomposition) -> list[str]:
    """A sentence on a numerical rank below the dimension."""
    rank = decomposition.rank
    count = sample.dimension - rank
    if not count:
        return []
    if rank == sample.nobs - sample.terms.regressors.shape[1]:
        return [
            detail(f"There are more series than observations, so the numerical rank is {rank:,}.")
        ]
    equations = exact_relations(sample, decomposition)
    which = f" ({equations})" if equations else ""
    return [
        f"The data are collinear: the numerical rank is {rank:,}, with "
        f"{plural(count, 'exact relation')} up to the deterministic terms{which}. Exact relations "
        "count towards the cointegration rank."
    ]
