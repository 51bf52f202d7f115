"""Scaling tabulated shapes to unit modal mass, and proving that they belong to the tabulated masses."""

from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray, expand, ratio
from rsa_kernels.errors import InputError
from rsa_kernels.modal_tables.contents import Contents

#: For each error: the size that gets a remark, and the size that is refused.
_ORTHOGONALITY, _RATIO, _ROUNDING = (0.01, 0.05), (0.005, 0.02), (0.02, 0.1)
_DIGITS = "Export the shapes with more decimal places (in ETABS, under Options > Display Units)."


@dataclass(frozen=True)
class Proved:
    shapes: FloatArray  # (axis, floor, mode), at unit modal mass
    proofs: dict[str, float]
    remarks: tuple[str, ...]


@dataclass(frozen=True)
class _Reading:
    """The shapes under one assumption about each mode's mass, and how well that fits."""

    shapes: FloatArray
    orthogonality: float
    ratio_error: float
    hidden: BoolArray  # the modes that move other mass than the floors'
    one_scale: bool = False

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
    flawless = best.orthogonality < 1e-9 and best.ratio_error < _RATIO[0]  # Few digits, like 0.5, may be all there are.
    rounding = _rounding(contents, best) * (not flawless)
    usually, worst = float(np.median(rounding)), int(np.argmax(rounding))
    if best.misfit > 1:
        raise InputError(f"{_fault(contents, usual)} {_DIGITS if usually > _ROUNDING[0] else _causes(contents)}")
    _check_still_modes(contents)
    coarse = (
        f"its shapes have so few digits that drifts may be off by {usually:.1%} in a typical storey, and by "
        f"{rounding[worst]:.0%} under '{contents.names[worst]}'. {_DIGITS}"
    )
    if usually > _ROUNDING[1]:
        raise InputError(coarse)
    remarks = [coarse] * bool(rounding[worst] > _ROUNDING[0])
    if best.orthogonality > _ORTHOGONALITY[0]:
        remarks.append(f"its shapes overlap by {best.orthogonality:.3f}, so results may be off by some per cent.")
    if best.ratio_error > _RATIO[0]:
        remarks.append(f"it misses its mass ratios by {best.ratio_error:.3f}, so forces may be off by some per cent.")
    if best.hidden.any():
        numbers = ", ".join(str(mode + 1) for mode in np.flatnonzero(best.hidden)[:8])
        remarks.append(
            f"some modes are partly vertical or local ({numbers}{', ...' * int(best.hidden.sum() > 8)}). Storey forces "
            "and overturning moments are those of the floors' horizontal inertia alone."
        )
    proofs = {"orthogonality": best.orthogonality} | ({"mass_ratios": best.ratio_error} if contents.ratios else {})
    return Proved(_without_overlap(contents, best), proofs, tuple(remarks))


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


def _floors_alone(contents: Contents, energy: FloatArray, still: BoolArray) -> _Reading:
    """Each mode has any scale, and all its mass is the floors'; but the `still` ones move no floor."""
    shapes = contents.shapes * ~still / np.sqrt(np.where(still, 1.0, energy))
    overlap = np.abs(np.triu(_products(contents, shapes), 1)).max()
    if np.linalg.eigvalsh(_products(contents, shapes[..., ~still]))[0] < 0.5:  # Many small overlaps add up.
        overlap = max(overlap, 0.5)
    return _Reading(shapes, float(overlap), float(np.abs(_ratio_errors(contents, shapes)).max()), still)


def _at_one_scale(contents: Contents) -> _Reading | None:
    """All modes have one modal mass, as in CSI's programs, of which the floors hold a part. The ratios tell how much.

    Then no mixture of modes may have more than all its mass in the floors. Some must have nearly all of it there,
    and some in their twist, or a wrong mass or inertia would pass for a hidden one.
    """
    found, stated = mass_ratios(contents, contents.shapes)[:2], np.array([contents.ratios[axis] for axis in "xy"])
    if not (found * stated).sum() > 0:
        return None
    shapes = contents.shapes * np.sqrt((stated**2).sum() / (found * stated).sum())
    products = _products(contents, shapes)
    if shapes[2].any() and np.linalg.eigvalsh(_products(contents, shapes, slice(2, 3)))[-1] < 0.95:
        return None
    excess = np.linalg.eigvalsh(products)[-1] - 1
    error = float(np.abs(_ratio_errors(contents, shapes)).max())
    return _Reading(shapes, float(max(excess, -2.5 * excess)), error, np.diag(products) < 0.95, one_scale=True)


def _without_overlap(contents: Contents, reading: _Reading) -> FloatArray:
    """Each mode loses its part in the lower ones, so the first modes stay as they were written."""
    products = _products(contents, reading.shapes)
    if reading.one_scale:
        values, vectors = np.linalg.eigh(products)
        return reading.shapes @ (vectors / np.sqrt(np.maximum(values, 1)) @ vectors.T)
    lower = np.linalg.cholesky(products + np.diag(reading.hidden.astype(float)))
    return reading.shapes @ scipy.linalg.solve_triangular(lower, np.eye(len(lower)), lower=True).T


def _rounding(contents: Contents, reading: _Reading) -> FloatArray:
    """(floor,): how far the shapes' last digits can put an edge's drift off, in the main mode along x or y."""
    mass = contents.mass[:2].max(axis=0)
    edge = np.sqrt(1.5 * ratio(contents.mass[2], mass, 0.0))  # Half the width of a square slab.
    step = min(contents.steps[:2][contents.steps[:2] > 0], default=0.0)  # A column of 0 and 1 shows no digits.
    found = np.zeros(len(mass))
    for axis, shares in enumerate(mass_ratios(contents, reading.shapes)[:2]):
        if shares.max() > 0.05:
            drift = np.abs(np.diff(contents.shapes[axis, :, int(np.argmax(shares))], prepend=0))
            doubt = step + edge * contents.steps[2]
            found = np.maximum(found, ratio(doubt, np.maximum(drift, doubt), 0.0))
    return found


def _check_still_modes(contents: Contents) -> None:
    """A twisting mode whose rotations were all rounded to zero would pass for a vertical one."""
    still = ~contents.shapes.any(axis=(0, 1))
    lost = still & (contents.ratios.get("rotation", 0.0) > 0.005)
    if "rotation" not in contents.ratios:
        lost = still & ~(contents.ratios.get("z", np.zeros(len(contents.period))) > 0)
    for mode in np.flatnonzero(lost)[:1]:
        raise InputError(f"mode {mode + 1} moves no floor, and nothing shows it to be vertical. {_DIGITS}")


def _fault(contents: Contents, reading: _Reading) -> str:
    if reading.orthogonality / _ORTHOGONALITY[1] >= reading.ratio_error / _RATIO[1]:
        overlap = np.abs(np.triu(_products(contents, reading.shapes), 1))
        first, second = np.unravel_index(np.argmax(overlap), overlap.shape)
        return (
            f"its shapes are not orthogonal under its masses: modes {first + 1} and {second + 1} overlap by "
            f"{overlap.max():.2g}, where {_ORTHOGONALITY[1]:g} is allowed."
        )
    errors = _ratio_errors(contents, reading.shapes)
    axis, mode = np.unravel_index(np.argmax(np.abs(errors)), errors.shape)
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
