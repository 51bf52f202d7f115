"""When the settings of a structure are idle or clipped."""

from typing import Any

from rsa_kernels.studies.idle.point import Clipped, Idle, Point
from rsa_kernels.studies.settings.buildings import UniformBuilding
from rsa_kernels.studies.settings.frames import Floor, FrameBuilding
from rsa_kernels.studies.settings.matrices import Rows, Support
from rsa_kernels.studies.settings.on_supports import Bridge, ShearFrame
from rsa_kernels.studies.settings.opensees import ScriptSupport
from rsa_kernels.studies.settings.structure import StructureSettings

_UNDER_MODEL = " under {0.damping_model} damping"


def _has_own_dashpots(point: Point, structure: Any) -> bool:
    frames = getattr(structure, "frames", ())
    return bool(getattr(structure, "damping_matrix", None)) or any(frame.dashpots for frame in frames)


def _yields(point: Point, group: Any) -> bool:
    return point.study.kind == "ductility"


def _plan_is_unused(point: Point, building: FrameBuilding) -> bool:
    by_code = getattr(point.study, "design", None) == "code_eccentricity"
    return _yields(point, building) and not by_code and all(floor.inertia for floor in building.floors)


def _shaken_as_one(point: Point, group: Any) -> bool:
    return point.study.kind != "multi_support" or point.waves[0][1] is None


def _rayleigh_beyond(point: Point, structure: StructureSettings) -> str | None:
    if structure.damping_model != "rayleigh" or structure.rayleigh_periods:
        return None
    model = point.study.model()
    count = model.available_modes  # They are found even beyond `max_modes`.
    beyond = " and ".join(f"mode {mode}" for mode in dict.fromkeys(structure.rayleigh_modes) if mode > count)
    return f"takes mode {count} for {beyond}: the model has no more" if beyond else None


def _other_count(point: Point, structure: Any) -> str | None:
    if not (wanted := getattr(structure, "max_modes", None)):
        return None
    model = point.study.model()
    if (count := model.max_modes or model.size) > wanted:
        return f"is raised to {count}, to give the study its `modes`"
    return f"is cut to the {count} modes that can be found" if count < wanted else None


IDLE = [
    Idle(
        StructureSettings,
        "rayleigh_modes rayleigh_periods",
        lambda p, s: s.damping_model != "rayleigh",
        "only `damping_model: rayleigh` takes it",
        under=_UNDER_MODEL,
    ),
    Idle(StructureSettings, "rayleigh_modes", lambda p, s: s.rayleigh_periods, "`rayleigh_periods` takes its place"),
    Idle(
        StructureSettings,
        "torsional_dashpot_ratio x_dashpot_factor",
        lambda p, s: s.damping_model != "dashpots",
        "only `damping_model: dashpots` takes it",
        under=_UNDER_MODEL,
    ),
    Idle(
        StructureSettings,
        "damping torsional_dashpot_ratio",
        _has_own_dashpots,
        "the dashpots that are given are all the damping",
    ),
    Idle(UniformBuilding, "storey_height", _yields, "ductility does not depend on a storey's height"),
    Idle(Floor, "height", _yields, "ductility does not depend on a storey's height", required=True),
    Idle(FrameBuilding, "plan", _plan_is_unused, "the frames and the floors' inertias are all given", required=True),
    Idle(ShearFrame, "separation", _shaken_as_one, "no wave passes between the supports", required=True),
    Idle(Support, "position", _shaken_as_one, "no wave passes between the supports", required=True),
    Idle(ScriptSupport, "position", _shaken_as_one, "no wave passes between the supports"),
    Idle(Bridge, "continuous", lambda p, s: len(p.layout.labels.get("span", ())) == 1, "the bridge has one span"),
    Idle(Rows, "every", lambda p, s: s.first is None, "it is the stride of a pattern that starts at `first`"),
    Idle(Rows, "coefficients", lambda p, s: s.file, "the `file` holds the values"),
]

CLIPPED = [
    Clipped(StructureSettings, "rayleigh_modes", _rayleigh_beyond),
    Clipped(StructureSettings, "max_modes", _other_count),
]
