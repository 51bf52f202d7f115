"""All of one study's findings, and the one that leads them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.findings import roles, spacing
from rsa_kernels.report.findings.pieces import Extent, extent
from rsa_kernels.report.findings.safety import Ranges, SafeRange
from rsa_kernels.report.findings.verdicts import Judge, Survey, Verdict, good_points, worst_of
from rsa_kernels.report.results import DRAW, Place, Results


@dataclass(frozen=True)
class Safe:
    """Where one verdict's errors are within the tolerance: those of the whole response, and those of its parts too."""

    whole: SafeRange | None
    throughout: SafeRange | None
    coarse: bool


@dataclass(frozen=True)
class Search:
    variable: str
    goal: str
    value: float
    at: dict[str, Any]  # a label, or a number between the labels
    evaluations: int


@dataclass
class Lead:
    """The shortcut and the response that a study's first sentences are about."""

    verdict: Verdict
    judge: Judge
    worst: dict[str, FloatArray]  # by approach: each point's worst error that matters
    safe: SafeRange | None = None
    covers: list[str] = field(default_factory=list)  # the responses that are within the tolerance in that range
    coarse: bool = False
    hiding: list[str] = field(default_factory=list)  # axes


class Findings:
    """`drawn` are the variables that the kind's figures show, whose sizes are wanted even if they have no error."""

    def __init__(self, results: Results, tolerance: float, drawn: list[str]) -> None:
        self.results, self.tolerance, self.ranges = results, tolerance, Ranges(results)
        self.search = _search(results)
        self.verdicts: list[Verdict] = []
        self.safe: dict[tuple[str, str], Safe] = {}
        self.extents: dict[str, Extent] = {}
        self.lead: Lead | None = None
        #: For one building, by response: the shift of the mass that governs. None if that is not known.
        self.shifts: dict[str, str] | None = {}
        compared = [name for name in results.by_point if results.is_error(f"{name}_error")]
        best: tuple[Verdict, Judge, Survey] | None = None
        for name in sorted(compared, key=lambda name: name.removesuffix("_rms") in roles.SIDE_EFFECTS):
            survey = (judge := Judge(results, name, tolerance, self.extents)).survey()
            self.extents[name] = survey.extent
            self.verdicts += survey.verdicts
            for own in survey.verdicts:
                self.safe[name, own.approach] = self._safe(own, survey)
                if best is None or self._precedence(own) < self._precedence(best[0]):
                    best = own, judge, survey
        if best:
            self.lead = self._lead(*best)
        plain = [name for name in results.by_point if not results.is_error(name)]
        for name in _sized(results, [name for name in drawn if name in plain], plain):
            if name not in self.extents:
                self.extents[name] = extent(results, name)
        self.extents = {name: own for name, own in self.extents.items() if own.high > -np.inf}

    @property
    def main(self) -> Extent | None:
        """The variable that the study is chiefly about."""
        if self.lead:
            return self.extents.get(self.lead.verdict.response)
        sought = self.search and self.extents.get(self.search.variable)
        return sought or min(self.extents.values(), key=lambda own: self._order(own.name), default=None)

    def of(self, approach: str) -> list[Verdict]:
        """An approach's verdicts on the responses that weigh as much as the leading one."""
        assert self.lead is not None
        rank = roles.rank(self.results, self.lead.verdict.response)
        return [v for v in self.verdicts if v.approach == approach and roles.rank(self.results, v.response) <= rank]

    def worst_place(self, name: str, approach: int | None = None) -> Place:
        """Where a response's error is worst, with the approach; the search's place, as nearly as the grid has it."""
        if self.search and self.search.variable == f"{name}_error":
            near = {dim: self.results.position(dim, label) for dim, label in self.search.at.items()}
            if approach in (None, near.get("approach")):
                return {dim: at for dim, at in near.items() if at is not None}
        own = [v for v in self.verdicts if v.response == name and approach in (None, v.position)]
        verdict = min(own, key=self._precedence, default=None)
        miss = verdict and (verdict.worst(self.tolerance) or verdict.slight)
        if not (verdict and miss):
            return {}
        return miss.place | ({"approach": verdict.position} if "approach" in self.results.inner(name) else {})

    def _order(self, name: str) -> tuple[int, int]:
        return roles.rank(self.results, name), roles.MAIN.index(name) if name in roles.MAIN else len(roles.MAIN)

    def _precedence(self, own: Verdict) -> tuple[Any, ...]:
        """What was searched for; then the kind's own method, in the main response that it gets most wrong."""
        search, (low, high), (rank, order) = self.search, own.span, self._order(own.response)
        sought = search and search.variable == f"{own.response}_error"
        sought = sought and search and search.at.get("approach", own.approach) == own.approach
        subject = roles.SUBJECTS.index(own.approach) if own.approach in roles.SUBJECTS else len(roles.SUBJECTS)
        size = (0, round(low, 3)) if low < -self.tolerance else (1, -round(max(-low, high), 3))
        return not sought, own.approach in roles.ASIDE, own.low is None, rank, subject, size, order

    def _safe(self, own: Verdict, survey: Survey) -> Safe:
        whole = self.ranges.largest(good_points(self.results, own.bad))
        throughout = self.ranges.largest(good_points(self.results, own.bad_anywhere))
        return Safe(whole, throughout, self._too_coarse(whole, own, survey))

    def _too_coarse(self, safe: SafeRange | None, own: Verdict, survey: Survey) -> bool:
        if safe is None or DRAW in self.results.axes:
            return False
        errors = survey.lows[own.position], survey.highs[own.position]
        coarse = spacing.too_coarse(self.results, safe, self.ranges.inside(safe), errors, self.tolerance)
        return coarse or self.refuted(safe, own)

    def searched(self, own: Verdict) -> float:
        """The error that the search found in this shortcut and response, or else 0."""
        search = self.search
        if search and search.variable == f"{own.response}_error":
            return search.value if search.at.get("approach", own.approach) == own.approach else 0.0
        return 0.0

    def refuted(self, safe: SafeRange, own: Verdict) -> bool:
        """Whether the search found an error beyond the tolerance between the points of a safe range."""
        if not (search := self.search) or not abs(self.searched(own)) > self.tolerance:
            return False
        sides = [(search.at[name], side.kept, side.ordered) for name, side in safe.sides.items() if name in search.at]
        return all(kept[0] <= at <= kept[1] if ordered else at in kept for at, kept, ordered in sides)

    def _lead(self, verdict: Verdict, judge: Judge, survey: Survey) -> Lead:
        results, tolerance = self.results, self.tolerance
        shown = [own for own in survey.verdicts if own is verdict or results.status.size <= 1_000_000]
        worst = {v.approach: worst_of(survey.lows[v.position], survey.highs[v.position], tolerance) for v in shown}
        self.lead = lead = Lead(verdict, judge, worst)
        main = self.of(verdict.approach)
        alone = {own: safe for own in main if (safe := self.safe[own.response, own.approach].whole)}
        together = self.ranges.largest(good_points(results, *(own.bad for own in main)))
        wide = (safe for safe in alone.values() if safe.share >= 0.5)  # Another response's corner would only distract.
        lead.safe = together or alone.get(verdict) or max(wide, key=lambda safe: safe.share, default=None)
        if lead.safe:
            inside = self.ranges.inside(lead.safe)
            every = (own for own in self.verdicts if own.approach == verdict.approach)
            lead.covers = [own.response for own in every if good_points(results, own.bad)[inside].all()]
            same = (self.safe[own.response, own.approach].coarse for own, safe in alone.items() if safe is lead.safe)
            lead.coarse = any(same) or (
                verdict.response in lead.covers and self._too_coarse(lead.safe, verdict, survey)
            )
        if not (self.search and self.results.is_error(self.search.variable)):
            too_low = verdict.worst(tolerance) is verdict.low
            errors = survey.lows[verdict.position] if too_low else -survey.highs[verdict.position]
            lead.hiding = spacing.hides_worse(results, errors, tolerance) if verdict.real else []
        return lead


def _sized(results: Results, drawn: list[str], plain: list[str]) -> list[str]:
    """A structure without floors has responses of its own names, which no figure of its kind draws."""
    if results.kind != "modal_response" or any("approach" in results.dims(name) for name in drawn):
        return drawn or plain[:6]
    responses = [name for name in plain if "approach" in results.dims(name)]
    shears = [name for name in responses if name.startswith("base_shear_")]
    named = [name for name in responses if name not in shears]
    return [*named[:6], *sorted(shears, key=lambda name: -extent(results, name).high), *drawn] or plain[:6]


def _search(results: Results) -> Search | None:
    dataset = results.dataset
    if "search_value" not in dataset.variables or np.isnan(value := float(dataset["search_value"][...])):
        return None
    names = (dim for dim in dataset.dimensions if f"search_at_{dim}" in dataset.variables)
    at = {dim: np.asarray(dataset[f"search_at_{dim}"][...]).item() for dim in names}
    about = dataset["search_value"]
    return Search(about.getncattr("variable"), about.goal, value, at, int(dataset["search_evaluations"][...]))
