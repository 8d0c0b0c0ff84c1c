"""The recursion of a vector autoregression, for many draws at once."""

import numpy as np

from ..._typing import Array

_STRIDE = 300  # about so many numbers come from one product, for up to eight draws


class Recursion:
    """``x_t = coefficients @ (x_{t-p}, ..., x_{t-1}) + e_t``, for ``batch`` draws at a time."""

    def __init__(self, coefficients: Array, batch: int) -> None:
        neqs, memory = coefficients.shape
        dates = max(1, _STRIDE // neqs // min(batch + 1, 8))
        # This maps the last p rows and the shocks of the next dates to the rows at those dates.
        response = np.eye(memory + dates * neqs)
        for row in range(memory, len(response), neqs):
            response[row : row + neqs] += coefficients @ response[row - memory : row]
        self._memory, self._response = memory, response[memory:]

    def run(self, paths: Array) -> Array:
        """Time x series x draw: the rows that follow from the first ``p`` and the later shocks.

        Contiguous ``paths`` are overwritten. With the draws along the last axis, each step is one
        product of contiguous matrices.
        """
        memory, stride = self._memory, len(self._response)
        flat = np.ascontiguousarray(paths).reshape(-1, paths.shape[-1])
        for at in range(memory, len(flat), stride):
            known = flat[at - memory : at + stride]
            known[memory:] = self._response[: len(known) - memory, : len(known)] @ known
        return flat.reshape(paths.shape)
