"""A study's three sentences: what was asked; where the shortcut is safe; where it is not, and what to use there."""

from rsa_kernels.report.findings import roles
from rsa_kernels.report.findings.study import Findings, Lead
from rsa_kernels.report.findings.verdicts import Miss, Verdict, good_points
from rsa_kernels.report.results import CASE, DRAW
from rsa_kernels.report.words import names
from rsa_kernels.report.words.names import capital, listed
from rsa_kernels.report.words.quantities import PER_CENT, percent, share, signed
from rsa_kernels.report.words.voice import Voice

_MOST_AXES, _MOST_RESPONSES = 5, 3


def sentences(found: Findings, voice: Voice) -> list[str]:
    if not (found.results.status == 0).any():
        return ["No point of this study has a result."]
    if not (lead := found.lead):
        return _without_errors(found, voice)
    shortcut, reference = voice.approach(lead.verdict.approach), voice.reference(lead.verdict.response)
    if lead.verdict.approach in roles.CHECKS:
        return _check(found, lead, voice)
    asked = f"How close is {shortcut} to {reference}{_scope(voice)}?"
    return list(filter(None, [asked, _safe(found, lead, voice), _unsafe(found, lead, voice)]))


def too_far(miss: Miss) -> str:
    return f"{percent(miss.error)} too {'low' if miss.error < 0 else 'high'}"


def evidence(voice: Voice, response: str, miss: Miss, *, noise: bool = True) -> str:
    """The two values, and where they are."""
    where = voice.where(miss.place, brief=True)
    return (
        "a factor of " * (response.endswith("correction") and voice.results.kind == "spectrum_correction")
        + voice.pair(response, miss)
        + f", at {where}" * bool(where)
        + "; within the sampling noise" * (noise and miss.noise)
    )


def _scope(voice: Voice) -> str:
    results, structure = voice.results, voice.results.settings.get("structure")
    structure = structure if isinstance(structure, dict) else {}
    subject = ""
    if CASE not in results.axes and structure.get("type") == "bridge":
        subject = " for a bridge"
    elif CASE not in results.axes and structure and "storey" in results.labels:
        storeys = structure.get("storeys")
        subject = (
            f" for a building of {names.counted(storeys, 'storey')}"
            if isinstance(storeys, int)
            else " for this building"
        )
    spans = [voice.span(axis) for axis in results.axes]
    if len(spans) > _MOST_AXES:
        spans = [*spans[: _MOST_AXES - 1], f"{len(spans) - _MOST_AXES + 1} more axes"]
    return subject + f"{',' * bool(subject)} over {listed(spans)}" * bool(spans)


def _several(verdicts: list[Verdict]) -> str:
    """The responses' names, as totals where they also have parts."""
    words = list(dict.fromkeys(names.response(own.response, several=True) for own in verdicts))
    if len(words) > _MOST_RESPONSES + 1:
        words = [*words[:_MOST_RESPONSES], f"{len(words) - _MOST_RESPONSES} other responses"]
    return "total " * any("part" in own.held for own in verdicts) + listed(words)


def _safe(found: Findings, lead: Lead, voice: Voice) -> str:
    results, verdict, within = found.results, lead.verdict, f"within {PER_CENT(found.tolerance)}"
    shortcut, own = capital(voice.approach(verdict.approach)), found.of(verdict.approach)
    at = "at" if voice.point == "point" else "in"
    if not lead.safe:
        if max(map(abs, verdict.span)) <= found.tolerance and not verdict.undefined + verdict.unchecked:
            return f"{shortcut} gives {_several([verdict])} {within} wherever they are not negligible."
        each = "all " * (len(results.inner(verdict.response)) > 1)
        if results.status.size == 1:
            return f"{shortcut} does not keep {each}its {_several([verdict])} {within}."
        never = f"{capital(at)} no {voice.point} does {voice.approach(verdict.approach)}"
        return f"{never} keep {each}its {_several([verdict])} {within}."
    covered = [v for v in own if v.response in lead.covers]
    others = [v for v in found.verdicts if v.approach == verdict.approach and v.response not in lead.covers]
    others = [
        v for v in others if (v in own or roles.rank(results, v.response) == 2) and v.response not in roles.MEASURES
    ]
    if bounds := voice.bounds(lead.safe):
        opening = "in every draw where" if DRAW in results.axes else "wherever"  # The range is fitted to these draws.
        where = f" {opening} {bounds} ({share(lead.safe.share)} of the {voice.point}s)"
    else:
        where = f" {at} all {results.status.size:,} {voice.point}s" * (results.status.size > 1)
    but = f", but not {_several(others)}" if others else ""
    return f"{shortcut} gives {_several(covered)} {within}{where}{but}."


def _unsafe(found: Findings, lead: Lead, voice: Voice) -> str:
    verdict, tolerance = lead.verdict, found.tolerance
    miss = verdict.worst(tolerance)
    if miss is None or abs(miss.error) <= tolerance:
        return _others(found, lead, voice)
    opening = [*["elsewhere"] * (verdict.response in lead.covers), *["on the grid"] * bool(found.search), "its"]
    real = any(own.real for own in found.of(verdict.approach))
    text = f"{capital(' '.join(opening))} {_several([verdict])} are up to {too_far(miss)}"
    text += f" ({evidence(voice, verdict.response, miss, noise=real)})"
    if miss is verdict.low and verdict.high and verdict.high.error > tolerance:
        text += f" or {too_far(verdict.high)} ({voice.pair(verdict.response, verdict.high)})"
    if not real:
        return f"{text}; every such miss is within the sampling noise, so raise `samples` to tell."
    if min(found.searched(verdict), *(own.span[0] for own in found.of(verdict.approach))) >= -tolerance:
        return f"{text}, which is on the safe side; for closer values use {_advice(found, lead, voice)}."
    return f"{text}; use {_advice(found, lead, voice)}."


def _check(found: Findings, lead: Lead, voice: Voice) -> list[str]:
    """Where no shortcut was run, a difference from the reference is that one's shortfall, and no error."""
    verdict, reference = lead.verdict, voice.reference(lead.verdict.response)
    check = voice.approach(verdict.approach)
    said = [f"How far does {check} lie from {reference}{_scope(voice)}?", _safe(found, lead, voice)]
    if verdict.approach == "worst_pattern":
        said[0] = f"How much does it add to let each floor's mass shift its own way{_scope(voice)}?"
    if miss := verdict.high if verdict.span[1] > min(found.tolerance, -verdict.span[0]) else verdict.low:
        size = f"{percent(miss.error)} {'larger' if miss.error > 0 else 'smaller'} than by {reference}"
        short = ", which falls short there" * (miss.error > found.tolerance and not miss.noise)
        said.append(f"Its {_several([verdict])} are up to {size}{short} ({evidence(voice, verdict.response, miss)}).")
    return said


def _rivals(found: Findings, lead: Lead) -> dict[str, tuple[float, float]]:
    """The least and largest error of each other shortcut that gives the leading response wherever it is due."""
    alone = lead.verdict.approach == lead.verdict.response
    beside = (v for v in found.verdicts if (v.approach == v.response if alone else v.response == lead.verdict.response))
    spans = {}
    for name in (v.approach for v in beside if v is not lead.verdict and v.approach not in roles.NOT_ADVISED and v.low):
        if (own := found.of(name)) and not any(v.undefined for v in own):
            spans[name] = min(v.span[0] for v in own), max(v.span[1] for v in own)
    return spans


def _advice(found: Findings, lead: Lead, voice: Voice) -> str:
    """A shortcut that is within the tolerance, or else never too low; or else the reference."""
    results, tolerance, spans = found.results, found.tolerance, _rivals(found, lead)
    closest = sorted(spans, key=lambda name: max(map(abs, spans[name])))
    reference = voice.reference(lead.verdict.response)
    if closest and (size := max(map(abs, spans[closest[0]]))) <= tolerance:
        return f"{voice.approach(closest[0])}, which keeps them within {percent(size, at_least=True)} throughout"
    fails = ~good_points(results, *(own.bad for own in found.of(lead.verdict.approach)))
    for name in closest:
        if good_points(results, *(own.bad for own in found.of(name)))[fails].all():
            return f"{voice.approach(name)}, which keeps them within {PER_CENT(tolerance)} wherever this does not"
    ends = [end for own in found.of(lead.verdict.approach) for end in own.span]
    too_low = min(ends)
    for name in closest:
        low, high = spans[name]
        closer = max(-low, high) < max(map(abs, ends))
        if (name in roles.RECOMMENDED and closer) or (low >= -tolerance > too_low):
            return f"{voice.approach(name)} ({' to '.join(dict.fromkeys(map(signed, (low, high))))}) or {reference}"
    if closest and too_low < -tolerance:
        low = spans[closest[0]][0]
        if too_low / 2 < low < 0:
            return f"{reference}, or {voice.approach(closest[0])} if {percent(low, at_least=True)} too low will do"
        others = {v.approach for v in found.verdicts if v.approach not in roles.CHECKS}
        if all(any(_is_too_low(own, tolerance) for own in found.of(name)) for name in others):
            return f"{reference}, since no other shortcut here is safe throughout"
    return reference


def _is_too_low(own: Verdict, tolerance: float) -> bool:
    return bool(own.low and own.low.error < -tolerance and not own.low.noise)


def _others(found: Findings, lead: Lead, voice: Voice) -> str:
    """Where the leading shortcut is good: what is not."""
    tolerance, verdict = found.tolerance, lead.verdict
    if abs(searched := found.searched(verdict)) > tolerance:
        size = f"{percent(searched)} too {'low' if searched < 0 else 'high'}"
        return f"But a search finds its {_several([verdict])} {size}; there, use {voice.reference(verdict.response)}."
    wrong = [v for v in found.verdicts if v.approach not in roles.ASIDE and max(map(abs, v.span)) > tolerance]
    wrong = [v for v in wrong if not roles.moves_with_ground(found.results, v.response)]
    wrong.sort(key=lambda v: (v.approach != verdict.approach, roles.rank(found.results, v.response), v.span[0]))
    if wrong and (miss := wrong[0].worst(tolerance)):
        own, ours = wrong[0], wrong[0].approach == verdict.approach
        opening = (
            f"Its {_several([own])} are" if ours else f"{capital(voice.approach(own.approach))} gives {_several([own])}"
        )
        cure = (
            f"for those use {voice.reference(own.response)}" if ours else f"keep to {voice.approach(verdict.approach)}"
        )
        doubtful = not ours and (miss.noise or own.approach in roles.RECOMMENDED)
        return f"{opening} up to {too_far(miss)} ({evidence(voice, own.response, miss)}){f'; {cure}' * (not doubtful)}."
    if (miss := verdict.worst(tolerance)) and abs(miss.error) >= 5e-5:
        opening = "At worst on the grid" if found.search else "At worst"
        return f"{opening} its {_several([verdict])} are {too_far(miss)} ({evidence(voice, verdict.response, miss)})."
    return ""


def _without_errors(found: Findings, voice: Voice) -> list[str]:
    results, main = found.results, found.main
    if main is None:
        return [f"This study keeps {listed([names.response(name) for name in results.by_point[:6]]) or 'nothing'}."]
    name, unit, where = main.name, voice.unit(main.name), voice.where(main.place, brief=True)
    compared = "approach" in results.dims(name)
    by = f" by {voice.approach(str(results.labels['approach'][results.best_approach(name)]))}" if compared else ""
    size = f"reaches {unit(main.high)}" if main.low != main.high else f"is {unit(main.high)}"
    least = f", and is nowhere below {unit(main.low)}" if not results.inner(name) and main.low != main.high else ""
    said = [
        f"How large is {'the ' * (results.kind != 'custom')}{names.response(name)}{_scope(voice)}?",
        f"{capital('it' if not by else by[1:] + ' it')} {size}{f' at {where}' * bool(where)}{least}.",
    ]
    reference = results.reference(name)
    if results.kind == "spectrum_correction" and name.endswith(roles.CORRECTED):
        said.append("Its error is not known here: add `samples: 200` to compare it with simulation.")
    elif compared and reference and reference not in results.labels["approach"]:
        said.append(f"Its error is not known, since no reference was run: add `{reference}` to `approaches`.")
    elif compared and not reference and results.kind == "custom" and len(results.labels["approach"]) > 1:
        said.append("No errors are given: name one of the approaches as the `reference`.")
    return said
