"""The sizes of the trends and of the other parts, in words."""

import numpy as np

from ...data.sample import Sample
from ...inference.trends.loadings import Estimates
from ...inference.trends.sizes import Sizes, root_mean_square
from ..common.wording import share

_NEARLY_ALL = 0.99


def _parts(sizes: Sizes, sample: Sample) -> list[str]:
    count, parts = len(sizes.trends), []
    if not sample.terms.is_constant:
        parts.append(("the deterministic terms", sizes.deterministic))
    if count:
        parts.append(("the trend" + "s" * (count > 1), float(sizes.trends.sum())))
    if sizes.stationary:
        parts.append(("the stationary part", sizes.stationary))
    if len(parts) < 2:
        return []
    *first, last = (
        f"{share(squares / sizes.total)} {'in' if i else 'is in'} {name}"
        for i, (name, squares) in enumerate(parts)
    )
    whole = "variance" if sample.terms.det_order >= 0 else "sum of squares"
    whole = "standardized " * (sample.space.scale is not None) + whole
    return [f"Of the {whole}, {', '.join(first)} and {last}."]


def _among_trends(sizes: Sizes, sample: Sample) -> str:
    carried, count = sizes.trends.cumsum() / sizes.trends.sum(), len(sizes.trends)
    few = min(int(np.searchsorted(carried, _NEARLY_ALL)) + 1, count - 1)
    first = "The first trend carries" if few == 1 else f"The first {few} trends carry"
    whole = "both" if count == 2 else f"all {count}"
    text = f"{first} {share(carried[few - 1])} of the movement of {whole}"
    smallest = root_mean_square(sizes.trends.min(), sample)
    if smallest is None:
        return f"{text}, and the smallest {share(sizes.trends.min() / sizes.trends.sum())}."
    unit = "the data's units" if sample.space.scale is None else "standard deviations of a step"
    size = f"{float(f'{smallest:.2g}'):,g}"
    return f"{text}; the smallest moves the data by {size} (root mean square, in {unit})."


def size_sentences(estimates: Estimates, sample: Sample) -> list[str]:
    """How the variance divides among the parts, and among the trends."""
    if not estimates.n_trends and sample.terms.is_constant:
        return []
    try:
        sizes = estimates.sizes
    except ValueError as error:  # large data have been overwritten, which leaves the count valid
        return [f"The sizes of the trends are not known. {error}"]
    sentences = _parts(sizes, sample)
    return [*sentences, _among_trends(sizes, sample)] if estimates.n_trends > 1 else sentences
