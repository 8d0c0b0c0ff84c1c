"""Linear restrictions on alpha or beta, and the matrices that satisfy them."""

from typing import NamedTuple

from ..._pickles import stored
from ..._typing import Array


class ContradictionError(ValueError):
    """No matrix of full column rank satisfies the restrictions."""


@stored
class Linear(NamedTuple):
    """``matrix @ M.T.ravel() = constants``: entries go vector by vector. Rows may be redundant."""

    matrix: Array
    constants: Array
