"""The model class."""

from typing import Any, Literal, Unpack

from .._checks import choice
from .._pickles import stored
from .._progress import showing
from .._typing import DetOrder, Functional, Kernel, Loadings, Method, Null, Signif
from ..data.detrending.event_dates import refuse_break_search
from ..data.settings import DataOptions, DataSettings
from ..inference.common.analysis import Analysis, analyse
from ..inference.common.settings import (
    DEFAULT_BUFFER,
    DEFAULT_SLACK,
    FitSettings,
    TestOptions,
    TestSettings,
    make_decision,
)
from ..inference.common.signatures import takes
from ..inference.count import methods
from ..inference.count.events import with_event_notes
from ..inference.count.paper_table import report
from ..inference.rank_tests.caps import rank_tests
from ..inference.subspaces import hypotheses
from ..results.count.paper_table import Report
from ..results.count.result import CommonTrendsResults
from ..results.rank_tests.result import RankTestResults
from ..results.subspaces.result import SubspaceTestResults


@stored
@takes(DataSettings)
class CommonTrends:
    """Common stochastic trends in vector, curve-valued or high-dimensional time series.

    The data are decomposed once, on first use, and every test is served from that.

    Parameters
    ----------
    {endog}

    Other Parameters
    ----------------
    {options}

    Examples
    --------
    >>> import numpy as np
    >>> import sm_vrtrends as vrt
    >>> rng = np.random.default_rng(0)
    >>> walks = rng.standard_normal((500, 2)).cumsum(axis=0)
    >>> y = walks @ rng.standard_normal((2, 6)) + rng.standard_normal((500, 6))
    >>> res = vrt.CommonTrends(y).fit()
    >>> res.n_trends, res.rank
    (2, 4)
    """

    def __init__(self, endog: Any, det_order: DetOrder = 0, **options: Unpack[DataOptions]) -> None:
        self._analysis = analyse(endog, DataSettings(det_order, **options))

    @property
    def nobs(self) -> int:
        """The number of observations in use."""
        return self._analysis.sample.nobs

    @property
    def neqs(self) -> int:
        """The number of series, grid points or cells in use."""
        return self._analysis.sample.neqs

    @property
    def _known_dates(self) -> Analysis:
        """The analysis, for the tests that cannot search for a break."""
        refuse_break_search(self._analysis.sample.searches)
        return self._analysis

    def __repr__(self) -> str:
        det_order = self._analysis.sample.terms.det_order
        return f"CommonTrends(nobs={self.nobs}, neqs={self.neqs}, det_order={det_order})"

    @takes(TestSettings)
    def fit(
        self,
        method: Method = "up-down",
        signif: Signif = 0.05,
        functional: Functional = "trace",
        max_trends: int | None = None,
        buffer: int = DEFAULT_BUFFER,
        *,
        loadings: Loadings | None = None,
        progress: bool | None = None,
        **options: Unpack[TestOptions],
    ) -> CommonTrendsResults:
        """Estimate the number of common trends.

        Parameters
        ----------
        method : str, default "up-down"
            ``"combined"`` is the one to use unless you need the paper's numbers: it tests
            top-down with a fractional variance ratio and Johansen's statistics, under one
            bootstrap of 499 draws whose default seed is 0. ``"top-down"`` tests
            ``max_trends``, then one fewer, and so on, and stops at the first null that stands.
            ``"bottom-up"`` climbs from zero with the inverse test. ``"up-down"`` starts
            top-down at the bottom-up estimate plus `buffer`. ``"ratio"`` and ``"lrs"`` pick the
            largest jump in the eigenvalues of VR(2,1) and of the variance; they cannot return
            0, and report the inverse test of zero trends beside their estimate. ``"ipc"`` is
            Bai's number of dominant trends.
        {decision}
        max_trends : int, optional
            The most trends considered. Where a method needs it, the default is the rank
            for up to 12 series, and otherwise the bottom-up estimate plus `buffer`.
            ``"combined"`` starts at the rank for up to 6 series, and otherwise at the up-down
            count plus 2; that cap rises while its first null stands, and one that you give never
            does. For ``"ipc"`` it is Bai's ``kmax``.
        buffer : int, default 5
            What is added to the bottom-up estimate.
        loadings : {"pca", "vr", "fractional"}, optional
            The estimator of the loadings: the leading principal components, as in the
            paper, or the most persistent eigenvectors of VR(2,1) or of VR(1.1,1). The
            default is ``"vr"``; for curves it is ``"pca"``, unless one of the components is
            clearly stationary, which the summary then says.
        progress : bool, optional
            Show progress bars for bootstraps and simulations. By default slow ones have a bar
            on a terminal or in a notebook.

        Other Parameters
        ----------------
        {options}

        Returns
        -------
        CommonTrendsResults
            The estimate, the tests behind it, and the trends.

        Notes
        -----
        In an up-down fit, `orders`, the bandwidths and the bootstrap belong to the
        top-down stage; `kernel` and `slack` belong to both. The combined test tunes
        itself: of the test options it takes only `slack`, `n_boot` and `rng`.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.functional_ar1(500, 3, rng=0).data
        >>> vrt.CommonTrends(y, basis="legendre").fit("top-down", max_trends=8).n_trends
        3
        """
        test = TestSettings(**options)
        settings = FitSettings(method, signif, functional, max_trends, buffer, test, loadings)
        with showing(progress):
            count = methods.fit(self._analysis, settings)
            # The other methods are so quick that they look for events only when notes are read.
            return CommonTrendsResults(with_event_notes(count) if method == "combined" else count)

    @takes(TestSettings)
    def coint_vr(
        self,
        *,
        max_trends: int | None = None,
        signif: Signif = 0.05,
        functional: Functional = "trace",
        **options: Unpack[TestOptions],
    ) -> RankTestResults:
        """:func:`~sm_vrtrends.coint_vr` on this model's data.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> model = vrt.CommonTrends(vrt.simulation.cointegrated_var(500, 3, rng=0).data)
        >>> model.coint_vr(max_trends=4, orders=(1, 0)).null_trends
        array([4, 3, 2, 1])
        """
        decision = make_decision(signif, functional, self.nobs)
        table = rank_tests(self._known_dates, False, max_trends, decision, TestSettings(**options))
        return RankTestResults(table)

    @takes(TestSettings)
    def coint_inverse_vr(
        self,
        *,
        max_trends: int | None = None,
        signif: Signif = 0.05,
        functional: Functional = "trace",
        **options: Unpack[TestOptions],
    ) -> RankTestResults:
        """:func:`~sm_vrtrends.coint_inverse_vr` on this model's data.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> model = vrt.CommonTrends(vrt.simulation.cointegrated_var(500, 3, rng=0).data)
        >>> model.coint_inverse_vr(max_trends=3).null_trends
        array([0, 1, 2, 3])
        """
        decision = make_decision(signif, functional, self.nobs)
        table = rank_tests(self._known_dates, True, max_trends, decision, TestSettings(**options))
        return RankTestResults(table)

    @takes(TestSettings)
    def subspace_test(
        self,
        subspace: Any,
        null: Null,
        *,
        n_trends: int | None = None,
        signif: Signif = 0.05,
        functional: Functional = "trace",
        **options: Unpack[TestOptions],
    ) -> SubspaceTestResults:
        """:func:`~sm_vrtrends.subspace_test` on this model's data.

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> draw = vrt.simulation.cointegrated_var(500, 3, rng=0)
        >>> test = vrt.CommonTrends(draw.data).subspace_test(draw.nonstationary, "stationary")
        >>> test.pvalue < 0.01
        True
        """
        decision = make_decision(signif, functional, self.nobs)
        test, method = TestSettings(**options), ""
        if choice(null, "null", hypotheses.NULLS) == "in-nonstationary" and n_trends is None:
            settings = FitSettings("up-down", *decision, test=test.companion())
            method, n_trends = "up-down", methods.fit(self._analysis, settings).n_trends
        return SubspaceTestResults(
            hypotheses.subspace_test(
                self._known_dates, subspace, null, n_trends, method, decision, test
            )
        )

    def report(
        self,
        max_trends: int | None = None,
        *,
        residual_of: Any = None,
        signif: Signif = 0.05,
        functional: Functional = "trace",
        slack: int | Literal["all"] = DEFAULT_SLACK,
        kernel: Kernel = "tukey-hanning",
    ) -> Report:
        """The paper's empirical table: four tests and both rows of eigenvalue ratios.

        As in the paper's tables, the inverse test has ``bw_left = [T^(1/3)]`` here.

        Parameters
        ----------
        max_trends : int, optional
            The last column. The default is that of :func:`~sm_vrtrends.coint_vr`.
        residual_of : subspace, optional
            Report on what is left of the data after projecting on this subspace.
        signif, functional, slack, kernel
            As in :meth:`fit`. `signif` gives the table's column of estimates.

        Returns
        -------
        Report

        Examples
        --------
        >>> import sm_vrtrends as vrt
        >>> y = vrt.simulation.cointegrated_var(500, 3, rng=0).data
        >>> vrt.CommonTrends(y).report(4).to_frame().shape
        (6, 5)
        """
        decision = make_decision(signif, functional, self.nobs)
        test = TestSettings(slack=slack, kernel=kernel)
        return Report(report(self._known_dates, max_trends, residual_of, decision, test))
