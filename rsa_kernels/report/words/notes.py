"""What else belongs on the first page: warnings that change the answer, and findings beside the errors."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rsa_kernels._arrays import FloatArray
from rsa_kernels.report.findings import asides, roles
from rsa_kernels.report.findings.asides import Coverage, Flag
from rsa_kernels.report.findings.study import Findings, Lead
from rsa_kernels.report.results import DRAW
from rsa_kernels.report.words import names
from rsa_kernels.report.words.names import capital, listed
from rsa_kernels.report.words.quantities import PER_CENT, number, percent, share, signed
from rsa_kernels.report.words.sentences import evidence
from rsa_kernels.report.words.voice import Voice
from rsa_kernels.studies.contract import REASONS

#: ASCE 7's limits on the torsion ratio.
_IRREGULAR = {1.4: "extreme torsional irregularity", 1.2: "torsional irregularity"}


@dataclass(frozen=True)
class Note:
    text: str
    warns: bool = False
    line: str = ""  # to add to the study


def notes(found: Findings, voice: Voice, bounds: list[Coverage]) -> list[Note]:
    makers = (
        _search,
        _between,
        _unjudged,
        _bias,
        _worst_pattern,
        _rigid,
        _stationary_reference,
        _peak_correction,
        _governing,
        _torsion,
        _draws,
        _left_out,
        _source,
    )
    return [*(note for maker in makers for note in maker(found, voice)), *_bounds(bounds, voice)]


def flag_notes(flags: list[Flag], voice: Voice) -> list[Note]:
    results, found = voice.results, []
    for own in flags:
        count = f"{own.count:,} of {results.status.size:,} {voice.point}s {'has' if own.count == 1 else 'have'}"
        opening = (
            f"{count} {'no result' if own.failed else 'a warning'}"
            if results.status.size > 1
            else "No result"
            if own.failed
            else "Warning"
        )
        found.append(Note(f"{opening}: {REASONS[own.name]}.", warns=True))
    return found


def _search(found: Findings, voice: Voice) -> Iterator[Note]:
    if not (search := found.search):
        return
    error = found.results.is_error(search.variable)
    name = names.response(search.variable.removesuffix("_error") if error else search.variable)
    name += f" by {voice.approach(search.at['approach'])}" if "approach" in search.at else ""
    if error:
        what = f"an error of {signed(search.value)} in {name}"
    else:
        what = f"a {search.goal} {name} of {voice.unit(search.variable)(search.value)}"
    where = ", ".join(voice.named(dim, voice.value(dim, at)) for dim, at in search.at.items() if dim != "approach")
    text = f"A search of {names.counted(search.evaluations, 'point')} finds {what}{f', at {where}' * bool(where)}."
    yield Note(f"{text} That is the worst found, not a proof.", warns=error and abs(search.value) > found.tolerance)


def _between(found: Findings, voice: Voice) -> Iterator[Note]:
    if not (lead := found.lead):
        return
    if lead.safe and lead.verdict.response in lead.covers and found.refuted(lead.safe, lead.verdict):
        yield Note("That place lies between the points of the safe range, which therefore holds only at them.", True)
    elif lead.hiding:
        doubt = ", and the safe range may not hold there" * lead.coarse
        axes = listed([voice.name(axis) for axis in lead.hiding])
        text = f"The grid is coarse in {axes}: a worse case may lie between its points{doubt}."
        verb = " in place of the search, use" if found.search else ", add"
        yield Note(f"{text} To look for it{verb}", True, search_line(found, lead))
    elif lead.coarse:
        text = "The grid is too coarse to trust the safe range between its points."
        yield Note(text, True) if found.search else Note(f"{text} To test it, add", True, search_line(found, lead))


def search_line(found: Findings, lead: Lead) -> str:
    def word(text: str) -> str:
        plain = re.fullmatch(r"[a-z_]\w{3,}|abs|cqc", text, re.ASCII) and text not in ("true", "false", "null")
        return text if plain else json.dumps(text, ensure_ascii=False)

    verdict, results = lead.verdict, found.results
    held = {"approach": verdict.approach} if "approach" in results.dims(verdict.response) else {}
    held |= {dim: results.labels[dim][at] for dim, at in verdict.held.items()}
    at = f", at: {{{', '.join(f'{dim}: {word(label)}' for dim, label in held.items())}}}" * bool(held)
    goal = "least" if verdict.worst(found.tolerance) is verdict.low else "largest"
    return f"search: {{{goal}: {word(verdict.response + '_error')}{at}}}"


def _unjudged(found: Findings, voice: Voice) -> Iterator[Note]:
    """What the leading error leaves out, or cannot tell."""
    if not found.lead:
        return
    own = found.lead.verdict
    what, total = names.response(own.response), found.results.status.size
    for count, who in ((own.undefined, voice.approach(own.approach)), (own.unchecked, voice.reference(own.response))):
        if count:
            where = f"for {count:,} of {total:,} {voice.point}s" if total > 1 else "in places"
            yield Note(f"{capital(who)} gives no {what} {where}, so nothing is called safe there.", True)
    if found.lead.safe and own.blurred > own.count / 2:
        text = f"The sampling noise is mostly over {PER_CENT(found.tolerance)}, so agreement may be by chance."
        yield Note(f"{text} Raise `samples` to tell.", True)
    if own.slight and abs(own.slight.error) > max(map(abs, own.span)):
        yield Note(f"Larger errors occur where the {what} is negligible; the table of errors gives the largest.")


def _bias(found: Findings, voice: Voice) -> Iterator[Note]:
    if found.results.kind == "ductility" and found.lead:
        means = sorted(own.mean for own in found.verdicts if own.response == "ductility")
        if means and means[-1] < 0:
            sizes = " to ".join(dict.fromkeys(map(percent, (means[-1], means[0]))))
            yield Note(f"Every linearisation here underestimates the demand, on average by {sizes}.", True)


def _worst_pattern(found: Findings, voice: Voice) -> Iterator[Note]:
    own = max(found.of("worst_pattern") if found.lead else (), key=lambda own: own.span[1], default=None)
    if found.lead and own and own.high and own.high.error > 5e-4 and found.lead.verdict.approach != own.approach:
        more = f"{names.response(own.response, several=True)} are up to {percent(own.high.error)} larger"
        text = f"If each floor's mass may shift either way, {more} ({evidence(voice, own.response, own.high)})."
        yield Note(text, own.high.error > found.tolerance)


def _rigid(found: Findings, voice: Voice) -> Iterator[Note]:
    if found.lead and roles.moves_with_ground(found.results, found.lead.verdict.response):
        text = "A total displacement is mostly the ground's own movement, which strains nothing."
        yield Note(f"{text} Keep the forces among the `outputs` to judge a design.", True)


def _stationary_reference(found: Findings, voice: Voice) -> Iterator[Note]:
    if not found.lead or found.results.reference(response := found.lead.verdict.response) != "random_vibration":
        return
    if own := next((v for v in found.verdicts if (v.response, v.approach) == (response, "monte_carlo")), None):
        low, high = map(signed, own.span)
        noise = ", which is within its sampling noise" * all(miss and miss.noise for miss in (own.low, own.high))
        what = names.response(response, several=True)
        yield Note(f"Simulation's {what} differ from random vibration by {low} to {high}{noise}.")
    else:
        yield Note("Random vibration tends to lie above simulation; add `monte_carlo` to `approaches` to see how far.")


def _peak_correction(found: Findings, voice: Voice) -> Iterator[Note]:
    if found.results.kind != "spectrum_correction":
        return
    if any(own.response == "peak_correction" for own in found.verdicts):
        yield Note("Design with `peak_spectrum`, which is the spectrum times `peak_correction`.")
    elif found.main and found.main.name.endswith(roles.CORRECTED):
        yield Note("Design with `peak_correction` or `peak_spectrum`: the plain correction is too low in its troughs.")


def _governing(found: Findings, voice: Voice) -> Iterator[Note]:
    """For one structure: its largest responses, and the shift of the mass that gives each."""
    results, parts = found.results, []
    known = [name for name in roles.MAIN if name in found.extents and not roles.moves_with_ground(results, name)]
    shown = [name for name in ("ductility", "drift", "shear", "torque") if name in found.extents] or known[:3]
    if results.status.size > 1 or not shown or (not found.lead and len(shown) == 1):
        return
    for name in shown:
        own, shift = found.extents[name], (found.shifts or {}).get(name)
        case = shift and f"mass shifted {voice.value('shift', shift)}"
        where = ", ".join(filter(None, [voice.where(own.place, brief=True), case])) * bool(own.high)
        parts.append(f"{names.response(name)} {voice.unit(name)(own.high)}" + f" ({where})" * bool(where))
    compared = "approach" in results.dims(shown[0])
    by = f", by {voice.approach(results.labels['approach'][results.best_approach(shown[0])])}" if compared else ""
    unnamed = found.shifts is None
    hint = " To name the shift of the mass that governs, add" * unnamed
    yield Note(f"Governing{by}: {'; '.join(parts)}.{hint}", line="interval: true" * unnamed)


def _torsion(found: Findings, voice: Voice) -> Iterator[Note]:
    if (own := found.extents.get("torsion_ratio")) and found.results.status.size == 1:
        past = next(
            (f", past ASCE 7's {limit} for {words}" for limit, words in _IRREGULAR.items() if own.high > limit), ""
        )
        where = voice.where(own.place, brief=True)
        text = f"The torsion ratio reaches {number(own.high)}{f' at {where}' * bool(where)}{past}"
        yield Note(f"{text}; taken from unsigned peaks, it can understate the twist.", bool(past))


def _draws(found: Findings, voice: Voice) -> Iterator[Note]:
    results, lead, main = found.results, found.lead, found.main
    if DRAW not in results.axes or not main:
        return
    place = found.worst_place(main.name) or main.place | {"approach": results.best_approach(main.name)}
    name = f"{main.name}_error" if lead else main.name
    if lead:
        worst = lead.worst[lead.verdict.approach].reshape(results.status.shape)
        others = tuple(at for at, axis in enumerate(results.axes) if axis != DRAW)
        sign = roles.unsafe_sign(lead.verdict.approach)
        low, known = np.any(sign * worst > found.tolerance, others), np.any(~np.isnan(worst), others)
        count = f"{share(low.sum() / max(1, known.sum()))} of the draws" + " that have a result" * bool(
            results.status.any()
        )
        side = "too low" if sign < 0 else f"above {voice.reference(main.name)}"
        yield Note(f"In {count}, its {names.response(main.name)} is over {PER_CENT(found.tolerance)} {side} somewhere.")
    if f"{name}_sobol" in results.names:
        total = results.at(f"{name}_sobol", place, "effect", "factor")[1]
        if np.isfinite(total).any():
            factor = voice.name(results.labels["factor"][int(np.nanargmax(total))])
            several = len(results.axes) > 1 or set(results.inner(name)) - {"approach"}
            there = f", where it is {'worst' if lead else 'largest'}" * bool(several)
            index = f"total Sobol' index {np.nanmax(total):.2f}{there}"
            yield Note(f"{'The error' if lead else 'It'} depends most on {factor} ({index}).")
        elif _varies(results.at(name, place, DRAW)):
            yield Note("There are no Sobol' indices, since too many of the points that they need have no value.", True)


def _varies(values: FloatArray) -> bool:
    return bool(np.fmax.reduce(values) - np.fmin.reduce(values) > 1e-9 * np.fmax.reduce(np.abs(values)))


def _left_out(found: Findings, voice: Voice) -> Iterator[Note]:
    """Draws that did not fail can still lack a value, such as a storey."""
    results = found.results
    if DRAW not in results.axes:
        return
    kept = (name for name in found.extents if f"{name}_statistics" in results.names)
    counts = {name: getattr(results.dataset[f"{name}_statistics"], "most_draws_left_out", 0) for name in kept}
    name = max(counts, key=counts.__getitem__, default=None)
    if name and counts[name] > np.max(results.dataset["draws_failed"][...]):
        some = f"up to {counts[name]:,} of {len(results.labels[DRAW]):,} draws"
        yield Note(f"The statistics of {names.response(name)} leave out {some}, which lack that value.", True)


def _source(found: Findings, voice: Voice) -> Iterator[Note]:
    if found.main and (source := asides.dominant_source(found.results, found.main.name)):
        what = names.response(found.main.name, several=True)
        yield Note(f"{capital(source[0])} is the largest source of variation in {share(source[1])} of the {what}.")


def _bounds(bounds: list[Coverage], voice: Voice) -> Iterator[Note]:
    claimed = voice.results.settings.get("confidence")
    for own in bounds:
        order, by = min(voice.results.labels["order"]), voice.approach(own.approach)
        peak = "largest peak" if order == 1 else f"peak of order {order}"
        text = f"The bounds by {by} hold the true {peak} in {share(own.held)} of cases"
        if own is not bounds[0]:
            text = f"Those by {by} hold it in {share(own.held)}"
        elif claimed:
            text += f", where {PER_CENT(claimed)} is claimed"
        if own.above:
            text += f"; it is above them in {share(own.above / own.count)}, by up to {percent(own.excess)}"
        yield Note(f"{text}.", own.held < (claimed or 0))
