"""A design question, as it is frozen with the exam."""

from dataclasses import dataclass

ERRORS = ("step_error", "ramp_error", "parabola_error")
OF_THE_POLES = ("poles", "radius", "damping")
OF_THE_RESPONSE = ("overshoot", "settling", "largest_control")
MARGINS = ("gain_margin", "phase_margin")
SPECIFICATIONS = (*OF_THE_POLES, "type", *ERRORS, *OF_THE_RESPONSE, *MARGINS)


@dataclass(frozen=True, slots=True)
class Design:
    """All texts are printed notation. A stable, causal loop is always demanded."""

    find: str  # "gain", "controller", "state-feedback", "observer" or "current-observer"
    system: tuple[tuple[str, str], ...]  # by name: G in z, a fixed controller, A, B, C and T
    limits: tuple[tuple[str, str], ...] = ()  # by the names of SPECIFICATIONS
    band: float = 2.0  # per cent of the final value, for `settling`
    order: int | None = None  # the largest that the controller may have
    structure: str = ""  # such as K*(z-a)/(z-1)
    integrators: int = 0  # of the plant, which a student's rounding of it must not undo

    @property
    def is_of_states(self) -> bool:
        return self.find not in ("gain", "controller")
