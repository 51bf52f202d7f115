"""Which responses and approaches lead a finding, and when a response is too small to matter."""

from rsa_kernels.report.results import Place, Results

#: A value below this share of the same response's largest at that point is negligible.
NEGLIGIBLE = 0.05
#: Side effects, whose weight shows in the edges' and frames' responses. Each is also negligible below another
#: response's largest value times a factor: a lever of 0.25 m, a twist that adds 5% at 25 m, and 5%.
SIDE_EFFECTS = {
    "torque": ("shear", 0.25),
    "rotation": ("displacement", 0.002),
    "cross_displacement": ("displacement", 0.05),
}
#: What structures are sized by. Its size at one point says nothing of what matters at another.
MAIN = (
    *("ductility", "drift", "displacement", "shear", "frame_shear", "overturning_moment"),
    *("bending_moment", "support_moment", "reaction", "column_moment"),
)
#: The methods that the kinds are about, which a finding starts from.
SUBJECTS = (
    *("icqc", "complex_modes", "normal_modes", "correction", "berrah", "agarwal_gupta"),
    *("truncated", "truncated_as_printed", "gaussian", "cqc"),
)
#: Approaches that are no shortcuts: they check the reference, or go beyond it.
CHECKS = ("monte_carlo", "sampled", "worst_pattern")
#: What leads a finding only if nothing else was run.
ASIDE = (*CHECKS, "mean_motion")
#: Nor are those advised that leave the very effect out, and are safe only by chance.
NOT_ADVISED = (*ASIDE, "nominal", "uniform")
#: Shortcuts that were measured against simulation and did best there, whatever their error against another reference.
RECOMMENDED = ("peak_correction", "peak_msrs")
#: Measures of a structure's form, which nothing is sized by.
MEASURES = ("torsion_ratio", "torsion_amplifier")
#: How the names of Berrah's corrections, and of the spectra that they give, end.
CORRECTED = ("correction", "spectrum")
#: The labels that stand for the whole of a response.
WHOLE = {"part": "total", "source": "combined"}


def unsafe_sign(approach: str) -> int:
    """A shortcut is unsafe below the reference. Where a check lies above it, the reference itself falls short."""
    return 1 if approach in CHECKS else -1


def whole(results: Results, name: str) -> Place:
    """Where a variable is the whole response, along dimensions that also hold its parts."""
    parted = (dim for dim in results.inner(name) if len(results.labels[dim]) > 1)
    return {dim: results.labels[dim].index(WHOLE[dim]) for dim in parted if WHOLE.get(dim) in results.labels[dim]}


def moves_with_ground(results: Results, name: str) -> bool:
    """A total displacement holds the ground's own rigid movement, which strains nothing."""
    return name.endswith("displacement") and "part" in whole(results, name)


def rank(results: Results, name: str) -> int:
    """0 for a response that may lead a finding. A higher rank leads only if there is no lower."""
    if moves_with_ground(results, name):
        return 3
    stem, second = name.removesuffix("_cov").removesuffix("_rms"), name.endswith("_rms")
    derived = stem not in MAIN and stem.startswith(tuple(f"{own}_" for own in (*MAIN, *SIDE_EFFECTS)))
    return second + 2 * (
        stem in (*SIDE_EFFECTS, "cross_column_moment")
        or ((derived or stem.endswith(("rotation", *MEASURES))) and results.kind != "custom")
    )


def sampled_approach(results: Results, name: str) -> str | None:
    """The approach that a response's standard error belongs to."""
    return "monte_carlo" if "monte_carlo" in results.labels.get("approach", ()) else results.reference(name)


def standard_error(results: Results, name: str) -> str | None:
    """The variable that holds the sampling error behind a response's errors."""
    known = (f"{name}_standard_error", *["simulated_correction_standard_error"] * name.endswith("correction"))
    wanted = tuple(dim for dim in results.dims(name) if dim != "approach")
    return next((own for own in known if own in results.names and results.dims(own) == wanted), None)
