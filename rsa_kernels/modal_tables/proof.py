"""Scaling tabulated shapes to unit modal mass, and proving that they belong to the tabulated masses."""

from dataclasses import dataclass

import numpy as np
import scipy

from rsa_kernels._arrays import BoolArray, FloatArray, expand, ratio
from rsa_kernels.errors import InputError
from rsa_kernels.modal_tables.contents import Contents

#: For each error: the size that gets a remark, and the size that is refused.
_ORTHOGONALITY, _RATIO, _ROUNDING = (0.01, 0.05), (0.005, 0.02), (0.01, 0.1)
_DIGITS = "Export the shapes with more decimal places (in ETABS, Options > Display Units), or in mm."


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
    rounding = _rounding(contents, best) if best.orthogonality > 1e-9 or best.ratio_error > _RATIO[0] else 0.0
    if best.misfit > 1:
        raise InputError(f"{_fault(contents, usual)} {_DIGITS if rounding > _ROUNDING[0] else _causes(contents)}")
    _check_still_modes(contents, best)
    coarse = f"its shapes have so few digits that a storey's drift or twist may be off by {rounding:.0%}. {_DIGITS}"
    if rounding > _ROUNDING[1]:
        raise InputError(coarse)
    remarks = [coarse] * (rounding > _ROUNDING[0])
    if best.orthogonality > _ORTHOGONALITY[0]:
        remarks.append(f"its shapes are orthogonal only to {best.orthogonality:.1%}, and results are no better.")
    if best.ratio_error > _RATIO[0]:
        remarks.append(f"its shapes give its mass ratios only to {best.ratio_error:.3f}, and results are no better.")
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
    if shapes[2].any() and np.linalg.eigvalsh(_products(contents, shapes, slice(2, 3)))[-1] < 0.8:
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


def _rounding(contents: Contents, reading: _Reading) -> float:
    """The last digit over the largest drift of the main mode along each axis; for twist, over the largest twist."""
    found = [0.0]
    for axis, shares in enumerate(mass_ratios(contents, reading.shapes)):
        shape = contents.shapes[axis, :, int(np.argmax(shares))]
        if shares.max() > 0.05 and (size := np.abs(np.diff(shape, prepend=0) if axis < 2 else shape).max()):
            found.append(contents.steps[axis] / size / 2)
    return float(max(found))


def _check_still_modes(contents: Contents, reading: _Reading) -> None:
    """A twisting mode whose rotations were all rounded to zero would pass for a vertical one."""
    still = ~contents.shapes.any(axis=(0, 1))
    lost = still & (contents.ratios.get("rotation", 0.0) > 0.005)
    if "rotation" not in contents.ratios:
        lost = still & ~(contents.ratios.get("z", np.zeros(len(still))) > 0)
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
    vertical = contents.ratios.get("z", np.zeros(1)).sum() > 0.01 or len(contents.period) > (contents.mass > 0).sum()
    return "Its modes move more than the rigid floors: analyse with lateral mass only, lumped at the storeys. " * int(
        vertical
    ) + (
        "Check the units of the inertia and of the shapes, that all tables come from one analysis, and that all "
        "horizontal mass is on rigid floors that are in the tables."
    )
