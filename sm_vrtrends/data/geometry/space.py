"""The inner product of the data's space, as a map to coordinates where it is the dot product."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ..._checks import plural
from ..._options import option
from ..._pickles import stored
from ..._typing import Array
from ..intake.grid import (
    UnreadableLabelError,
    expand_dots,
    positions_from_labels,
    trapezoid_weights,
)
from ..intake.labels import Labels, is_positions
from ..intake.matching import column_values
from ..intake.panel import Panel
from ..settings import DataSettings
from .basis import named_basis, orthonormalise


@stored
@dataclass(frozen=True, eq=False)
class Space:
    """An observation ``x`` has the coordinates ``z = ((x / scale) root) basis``.

    Two kinds of vector live in the data's space. A *direction* is something the data move
    along, such as a trend's loading, and has the data's units. A *combination* ``v`` makes
    the series ``sum(w x v)``, such as a cointegrating vector, and has the inverse units.
    They differ only under ``standardize``.
    """

    scale: Array | None = None
    root: Array | None = None  # sqrt(w), or the Cholesky factor of a Gram matrix
    basis: Array | None = None  # p x m, orthonormal
    grid: Array | None = None
    description: str = "plain vectors"

    @property
    def is_diagonal(self) -> bool:
        """Whether each coordinate is a multiple of one column."""
        return self.basis is None and (self.root is None or self.root.ndim == 1)

    @property
    def factor(self) -> Array | None:
        """Those multiples, if the space is diagonal and they are not all 1."""
        if self.scale is None:
            return self.root
        return (1.0 if self.root is None else self.root) / self.scale

    @property
    def unprojected(self) -> "Space":
        """The same inner product, without the projection on a basis."""
        return replace(self, basis=None)

    def unscaled(self) -> "Space":
        """The space before it was standardized, which divided its basis by the scales."""
        if self.scale is None or self.basis is None:
            return replace(self, scale=None)
        return replace(self, scale=None, basis=np.linalg.qr(self.basis * self.scale[:, None])[0])

    def standardized(self, scale: Array) -> "Space":
        """The space of the columns divided by ``scale``. The basis spans the same directions."""
        basis = self.basis
        if basis is not None:
            basis, upper = np.linalg.qr(basis / scale[:, None])
            basis *= np.where(upper.diagonal() < 0, -1.0, 1.0)  # so that windows can be compared
        return replace(
            self, scale=scale, basis=basis, description=f"{self.description}, standardized"
        )

    def _rescale(self, vectors: Array, power: int) -> Array:
        return vectors if self.scale is None else vectors * self.scale[:, None] ** power

    def coordinates(self, vectors: Array, *, combination: bool = False) -> Array:
        """The coordinates of directions, or of combinations, given as columns."""
        vectors = self._rescale(vectors, 1 if combination else -1)
        if self.root is not None:
            vectors = self.root[:, None] * vectors if self.root.ndim == 1 else self.root.T @ vectors
        return vectors if self.basis is None else self.basis.T @ vectors

    def vectors(self, coordinates: Array, *, combination: bool = False) -> Array:
        """The directions, or the combinations, that have these coordinates."""
        vectors = coordinates if self.basis is None else self.basis @ coordinates
        if self.root is not None:
            diagonal = self.root.ndim == 1
            vectors = (
                vectors / self.root[:, None] if diagonal else np.linalg.solve(self.root.T, vectors)
            )
        return self._rescale(vectors, -1 if combination else 1)

    def weighted(self, directions: Array) -> Array:
        """``w x`` for each direction ``x``: its dot product with ``v`` is their inner product."""
        unscaled = Space(root=self.root)
        return unscaled.reader(unscaled.coordinates(directions))

    def reader(self, coordinates: Array | None) -> Array:
        """The matrix ``E`` with ``x @ E = z @ coordinates``, or ``x @ E = z`` for None."""
        if coordinates is None:
            whole = self.root if self.basis is None else self.basis
            assert whole is not None, "a diagonal space has a factor instead"
            coordinates = np.eye(whole.shape[1])
        matrix = coordinates if self.basis is None else self.basis @ coordinates
        if self.root is not None:
            matrix = self.root[:, None] * matrix if self.root.ndim == 1 else self.root @ matrix
        return self._rescale(matrix, -1)


def _read_grid(grid: Any, panel: Panel) -> Array:
    labels = panel.labels
    if len(labels.dims) > 1:
        raise ValueError(
            f"grid and named bases are for curves, but the data have the dimensions "
            f"{labels.dims} beside time. For a field, pass {option('grid', None)} and "
            f"{option('basis', None)}, with weights such as cell areas."
        )
    if not isinstance(grid, str):
        return column_values(expand_dots(grid), labels, option("grid"))
    if grid != "labels":
        forms = f"the columns' positions, or {option('grid', 'labels')}"
        raise ValueError(f"{option('grid')} must be {forms}; got {grid!r}.")
    return positions_from_labels(labels.columns, panel.notes)


def _with_grid(labels: Labels, grid: Array) -> Labels:
    """Columns without labels take their positions as labels; others get them as a coordinate."""
    (dim,), given = labels.dims, labels.given_columns
    if labels.kept is not None:
        # Dropped columns need labels too, which no position on the grid may equal.
        used, grid = grid, grid.max() + 1.0 + np.arange(labels.n_given)
        grid[labels.kept] = used
    if isinstance(given, pd.RangeIndex) and is_positions(given):
        return replace(labels, indexes={dim: pd.Index(grid, name=given.name)}, numbered=True)
    if given.equals(pd.Index(grid)) or "grid" in (
        dim,
        labels.time_dim,
        *given.names,
        *labels.coords,
    ):
        return labels
    return replace(labels, coords={**labels.coords, "grid": ((dim,), grid)})


def _labels_are_a_grid(labels: Labels) -> bool:
    if len(labels.dims) > 1 or (
        isinstance(given := labels.given_columns, pd.RangeIndex) and is_positions(given)
    ):
        return False
    try:
        positions_from_labels(labels.columns)
    except UnreadableLabelError:
        return False
    return True


def _merely_count(labels: Labels) -> bool:
    """Whether the labels only number the columns, as 2, 0, 1 and x1, x2, x3 do."""
    try:
        return bool((np.diff(np.sort(positions_from_labels(labels.given_columns))) == 1).all())
    except ValueError:
        return False


def _read_weights(weights: Any, panel: Panel) -> tuple[Array, Panel]:
    """Positive weights, and the panel less the columns that have none."""
    weights = column_values(weights, panel.labels, option("weights"), broadcast=True)
    # In single precision, the cosine of a pole's latitude is slightly below zero.
    if weights.max() <= 0 or weights.min() < -1e-6 * weights.max():
        column = int(weights.argmin())
        raise ValueError(
            f"{option('weights')} must be positive; got {weights[column]:g} for column "
            f"{panel.labels.column_name(column)}."
        )
    if weights.min() > 0:
        return weights, panel
    unused = np.flatnonzero(weights <= 0)
    panel.notes.append(
        f"Set aside {plural(len(unused), 'column')} with zero weight: "
        f"{panel.labels.column_names(unused)}."
    )
    return weights[weights > 0], panel.take_columns(np.flatnonzero(weights > 0))


def make_space(panel: Panel, settings: DataSettings) -> tuple[Space, Panel]:
    """The space that ``grid``, ``basis``, ``n_basis`` and ``weights`` describe."""
    given = {key: getattr(settings, key) for key in ("grid", "basis", "n_basis", "weights")}
    if panel.gram is not None:
        if any(value is not None for value in given.values()) or panel.labels.kept is not None:
            raise ValueError(
                "These data are coefficients on their own basis, so grid, basis, n_basis, weights "
                "and dropped columns do not apply. Evaluate them on a grid first, with "
                "data.to_grid()."
            )
        return Space(root=np.linalg.cholesky(panel.gram), description="basis coefficients"), panel
    grid, basis, n_basis, weights = given.values()
    grid = panel.grid if grid is None else grid
    named = isinstance(basis, str)
    if n_basis is not None and not named:
        raise ValueError(
            f"{option('n_basis')} applies only to a named basis; add {option('basis', 'legendre')}"
            f", or pass {option('n_basis', None)}."
        )
    is_curve = grid is not None or named
    if grid is None and basis is not None and (named or _labels_are_a_grid(panel.labels)):
        grid, is_curve = "labels", named or not _merely_count(panel.labels)
    words = []
    if weights is not None:
        weights, panel = _read_weights(weights, panel)
        words.append("weighted")
    labels = panel.labels
    if panel.measure is not None:
        measure = column_values(panel.measure, labels, "The quadrature")
        weights, words = measure * (1.0 if weights is None else weights), ["weighted"]
    if grid is not None:
        grid = _read_grid(grid, panel)
        panel = replace(panel, labels=_with_grid(panel.labels, grid))
    if is_curve:
        weights = trapezoid_weights(grid) * (1.0 if weights is None else weights)
        words.insert(0, f"curves on [{grid.min():g}, {grid.max():g}]")
    root = None if weights is None else np.sqrt(weights)
    if basis is not None:
        if named:
            assert root is not None
            assert grid is not None
            words.append(f"{basis} basis")
            basis = named_basis(basis, n_basis, grid, root)
        else:
            words.append("own basis")
            design = column_values(basis, labels, "basis", matrix=True)
            basis = orthonormalise(Space(root=root).coordinates(design), "columns of basis")
        words[-1] += f" of {basis.shape[1]}"
    return Space(None, root, basis, grid, ", ".join(words) or "plain vectors"), panel
