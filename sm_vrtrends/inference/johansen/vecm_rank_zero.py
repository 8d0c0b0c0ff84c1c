"""A VECM that works at rank 0 too, where it is a VAR in the differences."""

from typing import Any

import numpy as np
from statsmodels.iolib.summary import Summary, summary_params
from statsmodels.iolib.table import SimpleTable
from statsmodels.tsa.vector_ar.vecm import VECM, VECMResults

from ..._pickles import find


class AnyRankVECMResults(VECMResults):
    """``VECMResults`` whose summary needs no relation."""

    def __reduce__(self) -> tuple[Any, ...]:
        return find("VecmClass")(type(self).__name__), (), vars(self)

    def summary(self, alpha: float = 0.05) -> Summary:
        """As ``VECMResults.summary``; at rank 0, each equation's short run alone."""
        if self.coint_rank:
            return super().summary(alpha)
        counts = {"season": self.seasonal.shape[1], "exog": self.exog_coefs.shape[1]}
        seasons, exog = ([f"{name}{j + 1}" for j in range(n)] for name, n in counts.items())
        names = ["const"] * self.const.shape[1] + seasons + ["lin_trend"] * self.lin_trend.shape[1]
        names += exog + [f"L{lag}.{name}" for lag in range(1, self.k_ar) for name in self.names]
        parts = [
            np.hstack([getattr(self, f"{kind}det_coef"), getattr(self, f"{kind}gamma")])
            for kind in ("", "stderr_", "tvalues_", "pvalues_")
        ]
        limits = np.hstack([self.conf_int_det_coef(alpha), self.conf_int_gamma(alpha)])
        parts.append(np.stack([limits["lower"], limits["upper"]], axis=-1))
        summary = Summary()
        summary.tables.append(SimpleTable([["Rank 0: no relation, and so no alpha or beta"]]))
        for row, name in enumerate(self.names if names else ()):
            numbers, title = (self, *(part[row] for part in parts)), f"Equation {name}"
            summary.tables.append(
                summary_params(numbers, xname=names, alpha=alpha, use_t=False, title=title)
            )
        return summary


class AnyRankVECM(VECM):
    """A ``VECM`` whose results keep their residuals and covariances at rank 0."""

    results_class: type[AnyRankVECMResults] = AnyRankVECMResults

    def __reduce__(self) -> tuple[Any, ...]:
        return find("VecmClass")(type(self).__name__), (), vars(self)

    def fit(self, method: str = "ml") -> AnyRankVECMResults:
        """As ``VECM.fit``."""
        state = vars(super().fit(method))
        if not self.coint_rank:
            # statsmodels takes empty coefficients to mean that the relations have no terms.
            state |= {"det_coef_coint": np.empty((0, 0)), "_y_lag1": state["_y_lag1"][: self.neqs]}
        results = self.results_class.__new__(self.results_class)
        results.__dict__.update(state)
        return results
