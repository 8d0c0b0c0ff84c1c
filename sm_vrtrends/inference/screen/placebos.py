"""Panels like the data but without relations, against which discoveries are checked."""

from dataclasses import dataclass

from ..._pickles import stored
from ..._typing import Array


@stored
@dataclass(frozen=True, eq=False)
class Placebos:
    """How the discoveries were checked, and what they were before."""

    n_placebo: int
    seed: int
    block: int  # rows that share a sign
    n_gaussian: int  # discoveries by the Gaussian p-values alone
    gaussian: Array  # those p-values, of the kept subsets
