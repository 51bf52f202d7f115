"""Which of a point's stated settings are idle, and why."""

from rsa_kernels.studies.base import Study
from rsa_kernels.studies.structural import WithStructure


def idle_settings(study: Study) -> dict[str, str]:
    """A sentence for each idle setting, by its dotted path. A study remarks on those that are idle at every point."""
    if not isinstance(study, WithStructure):
        return {}
    given, model = study.structure.model_dump(exclude_defaults=True), study.structure.damping_model
    owners = {"torsional_dashpot_ratio": "dashpots", "rayleigh_modes": "rayleigh", "rayleigh_periods": "rayleigh"}
    return {
        f"structure.{name}": f"`{name}` has no effect under {model} damping, only under {owner}."
        for name, owner in owners.items()
        if name in given and owner != model
    }
