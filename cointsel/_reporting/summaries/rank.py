"""The summary of the rank tests."""

from __future__ import annotations

from collections.abc import Collection

from cointsel._messages import advice
from cointsel._procedures.critical_values import missing_table, why_no_table
from cointsel._procedures.rank import RANK_CRITERIA, RankTest
from cointsel._procedures.rules import RULES, automatic_rule
from cointsel._reporting.render import text
from cointsel._reporting.render.notes import Gloss, Hint, Verdict
from cointsel._reporting.render.summary import Summary, Table
from cointsel._reporting.summaries.bootstrap import bootstrap_notes, with_error
from cointsel._reporting.summaries.common import (
    SINGLE_SERIES,
    criteria_note,
    data_notes,
    full_rank_notes,
    heading,
    selected_by,
    volatility_doubts,
)


def rank_range(ranks: range) -> str:
    """Write "1", "1 or 2" or "1 to 3"."""
    if len(ranks) == 1:
        return str(ranks[0])
    return f"{ranks[0]} {'or' if len(ranks) == 2 else 'to'} {ranks[-1]}"


def implausible_notes(
    rank: int, rule: str | None, plausible: range | None
) -> list[str]:
    """Warn if a rule has chosen a rank that the tests do not leave plausible."""
    if rule is None or plausible is None or rank in plausible:
        return []
    nearest = min(max(rank, plausible[0]), plausible[-1])
    return [
        f"Rank {rank}, selected by {RULES[rule].title}, is not plausible: the tests "
        f'point to rank {rank_range(plausible)}. Use coint_rank="guarded", which '
        f"keeps to the plausible ranks, or coint_rank={nearest}."
    ]


def votes(test: RankTest, without: Collection[str] = ()) -> dict[int, list[str]]:
    """Name the rules that select each rank."""
    by_rank: dict[int, list[str]] = {}
    for rule, rank in test.selected.items():
        if rank is not None and rule not in without:
            by_rank.setdefault(rank, []).append(RULES[rule].title)
    return dict(sorted(by_rank.items()))


def _tests_table(test: RankTest) -> Table:
    columns = test.columns
    bootstraps = {"trace": test.bootstrap, "max_eig": None}
    if test.is_robust:
        bootstraps["max_eig"] = test.max_eig_bootstrap
    header = ["r", "eigenvalue"]
    for name, bootstrap in bootstraps.items():
        title = name.replace("_", "-")
        header += [title, "critical", "p-value "]
        header += [f"{title} bootstrap p "] * (bootstrap is not None)
    rows = []
    for rank in range(test.data.design.n_modelled):
        cells = [str(rank), text.fixed(columns["eigenvalue"][rank], 4)]
        for name, bootstrap in bootstraps.items():
            statistic, critical = columns[name][rank], columns[f"{name}_crit"][rank]
            pvalue = text.pvalue(columns[f"{name}_pvalue"][rank])
            cells += [
                text.fixed(statistic),
                text.fixed(critical),
                text.marked(pvalue, statistic > critical),
            ]
            if bootstrap is not None:
                cell = with_error(bootstrap.pvalue[rank], bootstrap.stderr[rank])
                cells.append(text.marked(cell, bootstrap.pvalue[rank] <= test.signif))
        rows.append(cells)
    source = "Harbo et al. (1998)" if test.data.sample.conditioning else "Johansen"
    title = f"{source} tests at {text.percent(test.signif)}"
    title += ". Null: at most r cointegrating relations"
    # A table that is too wide folds between the two tests.
    return Table(title, header, rows, group=len(header) - 4 - test.is_robust)


def _criteria_table(test: RankTest) -> Table:
    rows = []
    for rank in range(test.data.design.n_modelled + 1):
        cells = (text.fixed(test.columns[name][rank]) for name in RANK_CRITERIA)
        rows.append([rank, *cells, selected_by(test.selected, rank)])
    header = ["rank", *(RULES[name].title for name in RANK_CRITERIA), "selected by"]
    align = "l" + "r" * len(RANK_CRITERIA) + "l"
    return Table("Information criteria, and each rule's choice", header, rows, align)


def tests_note(test: RankTest) -> str:
    """Say how to read the table of tests."""
    return Gloss(
        f"{text.star_note(test.signif)} The trace test is against any higher rank, and "
        "the maximum-eigenvalue test (max-eig) against r + 1. Each selects the first r "
        "that it does not reject."
    )


def rank_doubts(test: RankTest) -> list[str]:
    """Warn of changing volatility, unless the wild bootstrap has allowed for it."""
    if test.is_robust:
        return []
    harm = "the tests, the criteria and the plausible ranks find too many relations"
    return volatility_doubts(test.data, harm)


def _choice_notes(test: RankTest) -> list[str]:
    by_rank = votes(test)
    if len(by_rank) == 1:
        notes: list[str] = [Verdict(f"Every rule selects rank {max(by_rank)}.")]
    else:
        choices = (f"{rank} by {text.listing(by)}" for rank, by in by_rank.items())
        notes = [Verdict(f"The rules disagree on the rank: {'; '.join(choices)}.")]
    if test.is_robust:
        notes.append(
            "The plausible ranks and the guarded rank come from the wild bootstrap of "
            "the maximum-eigenvalue test. Unlike the asymptotic tests and the "
            "criteria, they allow for changing volatility."
        )
        notes.append(Hint(f"Fit with {advice(coint_rank=test.selected['guarded'])}."))
    elif len(by_rank) > 1:
        automatic = RULES[automatic_rule(test.data.design)].title
        notes.append(
            Hint(
                f"Prefer {advice(coint_rank='guarded')}, which moves the choice of "
                f'{automatic} ("auto") to the nearest plausible rank. In short samples '
                "AIC, PIC and the asymptotic tests can overstate the rank; BIC and PIC "
                "can miss a relation that adjusts slowly."
            )
        )
    notes.append(
        Gloss(
            "The plausible ranks run from the choice of a strict sequence of tests to "
            "that of a lenient one, both corrected for the sample size. No range can "
            "rule out a further relation that adjusts slowly enough."
        )
    )
    if test.data.design.n_series == 1:
        return [*notes, SINGLE_SERIES]
    top = max(by_rank)
    subject = f"The rank by {text.listing(by_rank[top])}"
    return notes + full_rank_notes(test.data.sample, top, subject)


def table_notes(test: RankTest) -> list[str]:
    """Say what the critical values assume."""
    design, notes = test.data.design, []
    if cause := missing_table(design):
        return [
            "Critical values and p-values are unavailable (n/a): "
            f"{why_no_table(cause)}. The criteria and {advice(bootstrap='iid')} need "
            "no table. The plausible ranks are approximate: they use the nearest table."
        ]
    if test.selected["max_eig"] is None:
        notes.append(
            "The tables end at 12 trends and 8 conditioning variables. Beyond "
            "them the trace test uses a gamma approximation, and the "
            "maximum-eigenvalue test is unavailable (n/a)."
        )
    if design.n_conditioning:
        notes.append(
            "The critical values assume that the conditioning variables are weakly "
            "exogenous and not cointegrated among themselves; BIC and HQ do not."
        )
    if design.terms.deterministic in ("co", "colo"):
        if design.n_conditioning:
            notes.append(
                "These critical values do not apply if the data drift. "
                f"{advice(deterministic='coli')} or the bootstrap is safe."
            )
        else:
            assumed = "drift" if test.drift else "do not drift"
            notes.append(
                f"The critical values assume that the data {assumed} "
                f"(drift={test.drift})."
            )
    if design.terms.breaks:
        notes.append(
            "The critical values allow for the breaks (Johansen, Mosconi and Nielsen "
            "2000). They hold for dates known beforehand, not for dates that were "
            "picked from these data."
        )
    if design.terms.exog.size:
        notes.append(
            "The critical values ignore exog. They hold for impulse dummies, but "
            "not for steps or trends; the bootstrap allows for those."
        )
    if test.df_correction:
        notes.append(
            "The statistics carry Reimers' (1992) degrees-of-freedom correction."
        )
    return notes


def summarize(test: RankTest) -> Summary:
    """Set the tests beside the criteria."""
    data, plausible = test.data, ("Plausible ranks", rank_range(test.plausible))
    nulls = (f"rank {rank}" for rank in range(data.design.n_modelled))
    return Summary(
        [
            heading(data, "Cointegrating rank", plausible),
            _tests_table(test),
            _criteria_table(test),
        ],
        [
            tests_note(test),
            criteria_note(RANK_CRITERIA),
            *_choice_notes(test),
            *table_notes(test),
            *bootstrap_notes(test.bootstrap, nulls, test.signif),
            *data_notes(data),
            *rank_doubts(test),
        ],
    )
