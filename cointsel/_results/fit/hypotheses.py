"""The tests that a fitted model offers."""

from __future__ import annotations

from typing import Any

from cointsel._input.arguments import resampling
from cointsel._parallel import Seed
from cointsel._procedures import restrictions as ratio_tests
from cointsel._procedures import vector_tests
from cointsel._procedures.diagnostics import diagnose, with_bootstrap
from cointsel._procedures.fit import Fit
from cointsel._procedures.stability import stability
from cointsel._results.base import Results
from cointsel._results.diagnostics import DiagnosticsResults
from cointsel._results.restrictions import RestrictionTestResults
from cointsel._results.stability import StabilityResults
from cointsel._results.vector_tests import SpaceTestResults


class HypothesisTests(Results[Fit]):
    """The tests that a fitted model offers."""

    def test_restrictions(
        self,
        restrictions: Any,
        maintained: Any = None,
        bootstrap: str | None = None,
        subset: bool | str = False,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test linear restrictions on alpha and beta by likelihood ratio.

        Parameters
        ----------
        restrictions : str, list of str, tuple or dict
            The null, in any form that :meth:`PartialVECM.fit` takes. A value such as
            ``"beta[lry] = -1"`` is read under this fit's normalisation, unless the
            null sets a coefficient to 1 itself.
        maintained : str, list of str, tuple or dict, optional
            Restrictions that hold under the null and the alternative, such as those
            that identify beta. This model's own restrictions are maintained too.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.
        subset : bool or {"aic", "bic", "hqic"}, default False
            Also run the subset test, for a null on alpha alone. It is oversized.

        Returns
        -------
        RestrictionTestResults
            The tests, and the model under the null.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.linear_restrictions(
            self._record.estimated_here(),
            restrictions,
            maintained,
            plan,
            subset,
        )
        return RestrictionTestResults(self.model, test, self)

    def test_weak_exogeneity(
        self,
        variables: Any = None,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test that no cointegrating relation enters some variables' equations.

        The alternative has no restrictions on alpha and beta. To test conditioning
        variables, fit the full system.

        Parameters
        ----------
        variables : label or list, optional
            The modelled variables to test jointly; by default each in turn.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            The tests, with r degrees of freedom for each variable.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> model = cointsel.PartialVECM(
        ...     data, coint_rank=1, deterministic="ci", seasons=4
        ... )
        >>> round(model.fit().test_weak_exogeneity(["ibo", "ide"]).statistic, 2)
        2.65
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        tested = ratio_tests.tested_variables(self._record.sample, variables)
        test = ratio_tests.weak_exogeneity(self._record.estimated_here(), tested, plan)
        return RestrictionTestResults(self.model, test, self)

    def test_exclusion(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each variable in turn, that it enters no relation.

        Restricted terms are tested too, and at full rank they alone. The alternative
        has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each row of ``long_run``, with r degrees of freedom.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.exclusion(self._record.estimated_here(), plan)
        return RestrictionTestResults(self.model, test, self)

    def test_stationarity(
        self,
        bootstrap: str | None = None,
        *,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> RestrictionTestResults:
        """Test, for each series in turn, that it is a relation by itself.

        The restricted terms stay in, so with a restricted trend the null is trend
        stationarity. The alternative has no restrictions.

        Parameters
        ----------
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`.

        Returns
        -------
        RestrictionTestResults
            A row for each series, with N - r degrees of freedom.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        test = ratio_tests.stationarity(self._record.estimated_here(), plan)
        return RestrictionTestResults(self.model, test, self)

    def test_irreducible(self, names: Any, signif: float = 0.01) -> SpaceTestResults:
        """Test that some variables cointegrate, and that none can be left out.

        Parameters
        ----------
        names : label or list
            The candidate set. The relation is normalised on the first.
        signif : float, default 0.01
            The level of each test.

        Returns
        -------
        SpaceTestResults
            Davidson's (1998) Wald test and the LR test, of the set and of the set
            without each variable, and the maximum-likelihood relation.
        """
        test = vector_tests.irreducible_set(
            self._record.estimated_here(), names, signif
        )
        return SpaceTestResults(self.model, test)

    def test_vector(self, vector: Any, signif: float = 0.05) -> SpaceTestResults:
        """Test that a multiple of a given vector is a relation (Davidson 1998).

        Nothing is said about the other relations, and restricted terms stay free.

        Parameters
        ----------
        vector : dict, Series or array_like
            Coefficients by name, the rest being zero, or one for each series.
        signif : float, default 0.05
            The size of the test.

        Returns
        -------
        SpaceTestResults
            The Wald and the LR test, each with N - r degrees of freedom.
        """
        test = vector_tests.known_vector(self._record.estimated_here(), vector, signif)
        return SpaceTestResults(self.model, test)

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        portmanteau_lags: int | None = None,
        arch_lags: int | None = None,
        bootstrap: str | None = None,
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> DiagnosticsResults:
        """Test the residuals for autocorrelation, non-normality and changing variance.

        Parameters
        ----------
        lags : int, optional
            The order of the LM test; by default 4, or less in a short sample.
        portmanteau_lags : int, optional
            By default a quarter of the sample, and at most 16 more than the model has.
        arch_lags : int, optional
            The order of the multivariate ARCH test; by default 1.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`. If the variance changes, only
            ``"wild"`` keeps the tests of autocorrelation from rejecting too often.

        Returns
        -------
        DiagnosticsResults
            One table. A default test that the sample is too short for is left empty.
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        fit = self._record.estimated_here()
        tests = diagnose(fit, lags, portmanteau_lags, arch_lags)
        return DiagnosticsResults(self.model, with_bootstrap(tests, fit, plan))

    def stability(
        self,
        *,
        trim: float = 0.2,
        bootstrap: str | None = "iid",
        reps: int = 999,
        rng: Seed = None,
        n_jobs: int = 1,
        progress: bool | None = None,
    ) -> StabilityResults:
        """Estimate recursively, and test that beta and the eigenvalues are constant.

        The short run is estimated once, on the whole sample (Hansen and Johansen 1999).
        The rank is the fit's, and any other restrictions are dropped. These tests miss
        large shifts, for which there is the model's ``find_breaks``.

        Parameters
        ----------
        trim : float, default 0.2
            The share of the observations in the first recursive estimate. It is raised
            where too few would be left, and to reach past the model's last break.
        bootstrap, reps, rng, n_jobs, progress
            As in :meth:`PartialVECM.rank_test`, but with ``"iid"`` by default.

        Returns
        -------
        StabilityResults
            The tests, the paths and their plot.

        Examples
        --------
        >>> import cointsel
        >>> data = cointsel.datasets.load_danish()
        >>> fit = cointsel.PartialVECM(data, coint_rank=1, deterministic="ci").fit()
        >>> fit.stability(reps=199, rng=0).table["statistic"].round(2).to_dict()
        {'beta_sup': 1.06, 'beta_mean': 0.41, 'eigenvalues': 1.41}
        """
        plan = resampling(bootstrap, reps, rng, n_jobs, progress)
        fit = self._record.estimated_here()
        return StabilityResults(self.model, stability(fit, trim, plan))
