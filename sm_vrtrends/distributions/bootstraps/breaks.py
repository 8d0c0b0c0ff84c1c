"""Draws for tests whose break was dated by a search, which each draw repeats."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._typing import Array
from ...core.regressions.break_search import BreakSearch
from ...core.regressions.reduced_rank import Vecm
from .wild import wild_samples

#: So many shocks on each side of the break are the same in all draws, in a long enough sample.
HELD = 12
_MOST_HELD = 0.06  # of the rows


class Searched(NamedTuple):
    """A search, the row that it found in the data, and the orthonormal regressors without it."""

    search: BreakSearch
    row: int
    regressors: Array

    def samples(
        self, model: Vecm, n_boot: int, rng: np.random.Generator, batch: int = 0
    ) -> Iterator[Array]:
        """Wild samples of ``model`` without its terms, which keep the shocks around the break.

        A shift that takes several rows, less a step, looks like a deviation that reverts.
        Random signs would erase it from the draws, and it would pass for a relation.
        """
        first, rows = self.search.lags + 1, np.arange(len(model.residuals))
        reach = min(HELD, _MOST_HELD * len(self.regressors))
        held = model.residuals * (abs(rows + first - self.row) <= reach)[:, None]
        model = model._replace(drift=held, residuals=model.residuals - held)
        return wild_samples(model, n_boot, rng, np.zeros((first, held.shape[1])), batch)
