"""Scaling tabulated shapes to unit modal mass, and proving that they belong to the tabulated masses."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray, expand, ratio
from rsa_kernels.errors import InputError
from rsa_kernels.modal_tables.contents import Contents

#: For each error beyond what the shapes' digits explain: the size that gets a remark, and the size that is refused.
_ORTHOGONALITY, _RATIO = (0.01, 0.05), (0.005, 0.02)
#: Rounding explains this many of its standard deviations.
_DEVIATIONS = 3.5
#: How many other roundings are tried, in how many modes.
_TRIALS, _TRIED_MODES = 8, 90
DIGITS = "Export the shapes with more decimal places (in ETABS, under Options > Display Units)."


@dataclass(frozen=True)
class Proved:
    shapes: FloatArray  # (axis, floor, mode), at unit modal mass
    proofs: dict[str, float]
    remarks: tuple[str, ...]
    others: tuple[FloatArray, ...]  # the first shapes as other roundings might have left them, unless none matters


@dataclass(frozen=True)
class _Reading:
    """The shapes under one assumption about each mode's mass, and how well that fits."""

    shapes: FloatArray
    steps: FloatArray  # in the scale of `shapes`
    overlap: float
    orthogonality: float  # the part of `overlap` that rounding does not explain
    ratio_error: float  # likewise
    hidden: BoolArray  # the modes that move other mass than the floors'
    one_scale: bool = False
    slack: float = 0.0  # at one scale: how far rounding alone can lift a mixture's mass in the floors above 1

    @property
    def misfit(self) -> float:
        return max(self.orthogonality / _ORTHOGONALITY[1], self.ratio_error / _RATIO[1])


def proved(contents: Contents) -> Proved:
    """Mass-normalised shapes, freed of the overlap that rounding left, so that no shifted mass is indefinite."""
    energy = np.diag(_products(contents, contents.shapes))
    if not energy.any():
        raise InputError("no mode moves any mass. Check the columns of the masses and of the shapes.")
    usual = best = _floors_alone(contents, energy, energy == 0)
    if usual.misfit > 0.1 and {"x", "y"} <= contents.ratios.keys():
        still = (energy < 1e-6 * np.median(energy)) & (contents.ratios["x"] + contents.ratios["y"] < 1e-4)
        others = [_floors_alone(contents, energy, still | (energy == 0)), _at_one_scale(contents)]
        best = min([usual, *filter(None, others)], key=lambda reading: reading.misfit)
    remarks = []
    if best.misfit > 1 and (still_mass := _still_mass(contents, usual)):
        contents = replace(contents, held_mass=still_mass)
        best = _floors_alone(contents, energy, energy == 0)
        remarks.append(
            f"its mass ratios count {still_mass / contents.mass[0].sum():.1%} more mass than the floors have. "
            "That is taken to stand still, and is in no storey force."
        )
    if best.misfit > 1:
        coarse = _noise(contents, usual.steps) > 0.1
        raise InputError(f"{_fault(contents, usual)} {f'{DIGITS} ' * coarse}{_causes(contents)}")
    _check_still_modes(contents)
    missed = float(np.abs(_ratio_errors(contents, best.shapes)).max())
    if best.orthogonality > _ORTHOGONALITY[0]:
        remarks.append(f"its shapes overlap by {best.overlap:.3f}, so results may be off by some per cent.")
    if best.ratio_error > _RATIO[0]:
        remarks.append(f"it misses its mass ratios by {missed:.3f}, so forces may be off by some per cent.")
    if best.hidden.any():
        numbers = ", ".join(str(mode + 1) for mode in np.flatnonzero(best.hidden)[:8])
        remarks.append(
            f"some modes are partly vertical or local ({numbers}{', ...' * int(best.hidden.sum() > 8)}). Storey forces "
            "and overturning moments are those of the floors' horizontal inertia alone."
        )
    proofs = {"orthogonality": best.overlap} | ({"mass_ratios": missed} if contents.ratios else {})
    whole = best.overlap < 1e-9 and contents.steps.max() >= 0.01  # Few digits, like 0.5, may be all there are.
    fine = whole or _noise(contents, best.steps) < 1e-5
    shapes = _without_overlap(contents, best)
    return Proved(shapes, proofs, tuple(remarks), () if fine else _rounded_otherwise(contents, best))


def mass_ratios(contents: Contents, shapes: FloatArray) -> FloatArray:
    """(axis, mode) shares of the floors' masses and of their inertia about their own centres."""
    return ratio(np.einsum("af,afm->am", contents.mass, shapes) ** 2, expand(contents.mass.sum(axis=1)), 0.0)


def _products(contents: Contents, shapes: FloatArray, axes: slice = slice(None)) -> FloatArray:
    """ΦᵀMΦ over the floors."""
    weighted = (expand(np.sqrt(contents.mass)) * shapes)[axes].reshape(-1, shapes.shape[-1])
    return weighted.T @ weighted


def _ratio_errors(contents: Contents, shapes: FloatArray) -> FloatArray:
    """(2, mode), against the source's own ratios. Its total may or may not count levels that never move."""
    found, total = mass_ratios(contents, shapes)[:2], contents.mass[0].sum()
    options = [
        np.array([share * own - contents.ratios.get(axis, share * own) for axis, own in zip("xy", found)])
        for share in (1.0, total / (total + contents.held_mass) if total else 1.0)
    ]
    return min(options, key=lambda errors: np.abs(errors).max())


def _still_mass(contents: Contents, reading: _Reading) -> float:
    """Mass off the diaphragms that hardly moves lowers all the source's ratios alike. Up to a tenth is believed."""
    axes = [axis for axis in "xy" if axis in contents.ratios]
    found = sum(mass_ratios(contents, reading.shapes)["xy".index(axis)].sum() for axis in axes)
    stated = sum(contents.ratios[axis].sum() for axis in axes)
    return float(contents.mass[0].sum() * (found / stated - 1)) if 0.9 * found < stated < found else 0.0


def _noise(contents: Contents, steps: FloatArray) -> float:
    """The rms share of a mode that is rounding, in the mode where that is largest."""
    return float(np.sqrt(np.einsum("af,afm->m", contents.mass, steps**2).max() / 12))


def _overlap_deviations(contents: Contents, shapes: FloatArray, steps: FloatArray) -> FloatArray:
    """(mode, mode): the standard deviation that rounding gives each entry of ΦᵀMΦ."""
    one_way = np.tensordot((expand(contents.mass) * shapes) ** 2, steps**2 / 12, ((0, 1), (0, 1)))
    return np.sqrt(one_way + one_way.T)


def _unexplained_ratio_errors(contents: Contents, shapes: FloatArray, steps: FloatArray) -> FloatArray:
    """(2, mode). Rounding changes a ratio through the mode's participation, and through its scale."""
    mass, errors = expand(contents.mass), np.abs(_ratio_errors(contents, shapes))
    for axis in np.flatnonzero(contents.mass[:2].any(axis=1)):
        share = contents.mass[axis] @ shapes[axis]
        slope = 2 * share / mass[axis].sum() * mass * (np.eye(3)[axis, :, None, None] - share * shapes)
        errors[axis] -= _DEVIATIONS * np.sqrt(((slope * steps) ** 2).sum(axis=(0, 1)) / 12)
    return np.maximum(errors, 0)


def _unexplained_overlaps(contents: Contents, shapes: FloatArray, steps: FloatArray) -> FloatArray:
    explained = _DEVIATIONS * _overlap_deviations(contents, shapes, steps)
    return np.triu(np.maximum(np.abs(_products(contents, shapes)) - explained, 0), 1)


def _floors_alone(contents: Contents, energy: FloatArray, still: BoolArray) -> _Reading:
    """Each mode has any scale, and all its mass is the floors'; but the `still` ones move no floor."""
    scale = ~still / np.sqrt(np.where(still, 1.0, energy))
    shapes, steps = contents.shapes * scale, contents.steps * scale
    overlap = float(np.abs(np.triu(_products(contents, shapes), 1)).max())
    unexplained = float(_unexplained_overlaps(contents, shapes, steps).max())
    least = max(0.7 - 2 * _noise(contents, steps), 0.2) ** 2
    if np.linalg.eigvalsh(_products(contents, shapes[..., ~still]))[0] < least:  # Many small overlaps add up.
        unexplained = max(unexplained, 0.5)
    error = float(_unexplained_ratio_errors(contents, shapes, steps).max())
    return _Reading(shapes, steps, overlap, unexplained, error, still)


def _at_one_scale(contents: Contents) -> _Reading | None:
    """All modes have one modal mass, as in CSI's programs, of which the floors hold a part. The ratios tell how much.

    Then no mixture of modes may have more than all its mass in the floors. Some must have nearly all of it there,
    and some in their twist, or a wrong mass or inertia would pass for a hidden one.
    """
    found, stated = mass_ratios(contents, contents.shapes)[:2], np.array([contents.ratios[axis] for axis in "xy"])
    if not (found * stated).sum() > 0:
        return None
    scale = np.sqrt((stated**2).sum() / (found * stated).sum())
    shapes, steps = contents.shapes * scale, contents.steps * scale
    products, deviations = _products(contents, shapes), _overlap_deviations(contents, shapes, steps)
    explained = 2 * float(np.linalg.norm(deviations, axis=1).max())  # The radius of a random matrix's eigenvalues.
    if shapes[2].any() and np.linalg.eigvalsh(_products(contents, shapes, slice(2, 3)))[-1] < 0.95 - explained:
        return None
    excess = float(np.linalg.eigvalsh(products)[-1] - 1)
    unexplained = max(excess - explained, -2.5 * (excess + explained), 0)
    error = float(_unexplained_ratio_errors(contents, shapes, steps).max())
    hidden = np.diag(products) < 0.95 - _DEVIATIONS * np.diag(deviations)
    return _Reading(shapes, steps, max(excess, -2.5 * excess), unexplained, error, hidden, True, min(explained, 0.2))


def _without_overlap(contents: Contents, reading: _Reading) -> FloatArray:
    """Each mode loses its part in the lower ones, so the first modes stay as they were written."""
    products = _products(contents, reading.shapes)
    if reading.one_scale:
        values, vectors = np.linalg.eigh(products)
        # Cutting off rounding, which errs both ways, on one side only would lower every force.
        return reading.shapes @ (vectors / np.sqrt(np.maximum(values / (1 + reading.slack), 1)) @ vectors.T)
    lower = np.linalg.cholesky(products + np.diag(reading.hidden.astype(float)))
    return reading.shapes @ scipy.linalg.solve_triangular(lower, np.eye(len(lower)), lower=True).T


def _rounded_otherwise(contents: Contents, reading: _Reading) -> tuple[FloatArray, ...]:
    """The first shapes with errors of the size of their rounding, always the same ones."""
    shapes, steps, hidden = (own[..., :_TRIED_MODES] for own in (reading.shapes, reading.steps, reading.hidden))
    trials = shapes + steps * np.random.default_rng(0).uniform(-0.5, 0.5, (_TRIALS, *shapes.shape))
    return tuple(_without_overlap(contents, replace(reading, shapes=own, hidden=hidden)) for own in trials)


def _check_still_modes(contents: Contents) -> None:
    """A twisting mode whose rotations were all rounded to zero would pass for a vertical one."""
    still = ~contents.shapes.any(axis=(0, 1))
    lost = still & (contents.ratios.get("rotation", 0.0) > 0.005)
    if "rotation" not in contents.ratios:
        lost = still & ~(contents.ratios.get("z", np.zeros(len(contents.period))) > 0)
    for mode in np.flatnonzero(lost)[:1]:
        raise InputError(f"mode {mode + 1} moves no floor, and nothing shows it to be vertical. {DIGITS}")


def _fault(contents: Contents, reading: _Reading) -> str:
    if reading.orthogonality / _ORTHOGONALITY[1] >= reading.ratio_error / _RATIO[1]:
        overlap = np.abs(np.triu(_products(contents, reading.shapes), 1))
        unexplained = _unexplained_overlaps(contents, reading.shapes, reading.steps)
        first, second = np.unravel_index(np.argmax(unexplained if unexplained.any() else overlap), overlap.shape)
        return (
            f"its shapes are not orthogonal under its masses: modes {first + 1} and {second + 1} overlap by "
            f"{overlap[first, second]:.2g}, where {_ORTHOGONALITY[1]:g} is allowed."
        )
    errors = _ratio_errors(contents, reading.shapes)
    axis, mode = np.unravel_index(
        np.argmax(_unexplained_ratio_errors(contents, reading.shapes, reading.steps)), errors.shape
    )
    stated = contents.ratios["xy"[axis]][mode]
    return (
        f"its shapes and masses do not give its mass ratios: mode {mode + 1} has {stated + errors[axis, mode]:.3f} "
        f"along {'xy'[axis]}, where it states {stated:.3f}."
    )


def _causes(contents: Contents) -> str:
    usual = (
        "Check the units of the inertia and of the shapes, that all tables come from one analysis, and that all "
        "horizontal mass is on rigid floors that are in the tables."
    )
    if contents.ratios.get("z", np.zeros(1)).sum() > 0.01 or len(contents.period) > (contents.mass > 0).sum():
        return f"Its modes move more than the floors: analyse with lateral mass only, lumped at the storeys. {usual}"
    return usual
