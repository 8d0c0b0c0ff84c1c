"""Type aliases shared by the whole package."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]
#: A two-dimensional NumPy, memory-mapped or Dask array.
Matrix: TypeAlias = Any
Rng: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None

DetOrder: TypeAlias = int | Literal["n", "c", "ct", "ctt"]
Functional: TypeAlias = Literal["trace", "maxeig"]
Kernel: TypeAlias = Literal["tukey-hanning", "parzen", "epanechnikov", "quartic", "bartlett"]
Loadings: TypeAlias = Literal["pca", "vr", "fractional"]
Method: TypeAlias = Literal["up-down", "top-down", "bottom-up", "ratio", "lrs", "combined", "ipc"]
Null: TypeAlias = Literal["in-nonstationary", "contains-nonstationary", "stationary"]
Signif: TypeAlias = float | Literal["auto"]
Test: TypeAlias = Literal["vr", "inverse", "johansen"]
