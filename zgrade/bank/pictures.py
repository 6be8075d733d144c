"""The figures that a problem's wording names: plots of its systems, and the author's images."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

from zgrade.bank.image_files import read_image
from zgrade.bank.placeholders import Wording
from zgrade.bank.plot_entries import PlotEntry
from zgrade.bank.problem_file import Problem
from zgrade.errors import InputError, did_you_mean
from zgrade.figures import blocks, panels
from zgrade.figures.images import image_figure
from zgrade.figures.plane_plots import pole_zero_plot, root_locus_plot
from zgrade.figures.references import references
from zgrade.figures.shapes import Figure
from zgrade.figures.system_plots import System
from zgrade.solvers.core import given
from zgrade.solvers.core.method import Method
from zgrade.solvers.working.pictures import system_of

_GRIDS: dict[str, Callable[[], Figure]] = {
    "axes": panels.blank_axes,
    "unit-circle": panels.blank_z_plane,
    "bode": panels.blank_bode,
}
_MARKS: dict[str, Callable[[str], blocks.Element]] = {
    "sampler": lambda period: blocks.Sampler(period or "T"),
    "disturbance": lambda name: blocks.Disturbance(name or "d"),
    "signal": blocks.Signal,
}


class _Plotted(Method):
    """A system to plot, read as a solver would read it."""

    system = given.transfer_function("the system", "1/(z - 0.5)", "zs")


@dataclass
class Pictures:
    """Each is made when it is first named."""

    problem: Problem
    wording: Wording
    named: dict[str, Figure] = field(default_factory=dict)

    def collect(self, markup: str) -> str:
        """Make the figures that the markup names, and return it."""
        for reference in references(markup):
            if reference.name not in self.named:
                self.named[reference.name] = self._figure(reference.name)
            if not (reference.description or self.named[reference.name].description):
                raise InputError(
                    f"{reference.name}: describe it for those who cannot see it, "
                    f"as in ![A tank with a valve]({reference.name})"
                )
        return markup

    def grid(self, name: str) -> Figure:
        """Paper to sketch on: a usual one, or the scales of one of the problem's plots."""
        plots = self.problem.file.plot
        if name in plots:
            return panels.emptied(self._figure(name))
        if name not in _GRIDS:
            known = ["lines", "none", *_GRIDS, *plots]
            raise InputError(f"grid: {name!r} is not one of {', '.join(known)}")
        return _GRIDS[name]()

    def _figure(self, name: str, small: bool = False) -> Figure:
        file = self.problem.file
        content = b"" if name in file.plot else read_image(self.problem, name)
        try:
            if name not in file.plot:
                return image_figure(content)
            is_option = any(x.name == name for x in references(*(x.text for x in file.all_options)))
            return self._plot(file.plot[name], small or is_option or file.plot[name].small)
        except InputError as error:
            raise InputError(f"{'plot ' if name in file.plot else ''}{name}: {error}") from None

    def _plot(self, entry: PlotEntry, small: bool) -> Figure:
        if entry.type == "panel":
            return self._panel(entry.of, entry.numbered)
        if entry.type == "loop":
            forward, before = (list(map(self._element, x)) for x in (entry.forward, entry.before))
            back = None if entry.feedback is None else list(map(self._element, entry.feedback))
            return blocks.block_diagram(forward, back, entry.input, entry.output, before)
        period = self.wording.positive_number(entry.T) if entry.T else None
        system = read_system(self.wording.printed(entry.system), period)
        match entry.type:
            case "pole-zero":
                roots = system.poles, system.zeros
                return pole_zero_plot(*roots, variable=system.variable, small=small)
            case "root-locus" if system.poles:
                ratio = system.numerator, system.denominator
                return root_locus_plot(*ratio, variable=system.variable, small=small)
            case "root-locus":
                raise InputError("the system has no poles, and so no root locus")
            case "bode":
                return system.bode(entry.label, small)
            case "nyquist":
                return system.nyquist(entry.label, small)
        is_step = entry.type == "step"
        return system.response(entry.label, step=is_step, samples=entry.samples, small=small)

    def _panel(self, names: list[str], numbered: bool) -> Figure:
        plots = [name for name, x in self.problem.file.plot.items() if x.type != "panel"]
        for name in names:
            if name not in plots:
                raise InputError(f"of: {name!r} is not a single plot{did_you_mean(name, plots)}")
        figures = [self._figure(name, small=True) for name in names]
        numbers = [str(number) for number in range(1, len(names) + 1)]
        return panels.panel(figures, numbers) if numbered else panels.panel(figures)

    def _element(self, text: str) -> blocks.Element:
        word, _, rest = text.strip().partition(" ")
        latex = self.wording.fill(f"${rest if word in _MARKS else text}$")[1:-1]
        if word in _MARKS:
            return _MARKS[word](latex)
        return blocks.Block(latex.replace(r"\frac", r"\dfrac"))


@lru_cache(maxsize=64)
def read_system(text: str, period: float | None = None) -> System:
    ratio = _Plotted("a plot", {"system": text}).system
    if ratio.symbols:
        raise InputError(f"{min(map(str, ratio.symbols))} has no value, so it cannot be plotted")
    if not ratio.numerator or not ratio.is_real:
        raise InputError("the system must have real coefficients, and not be zero")
    return system_of(ratio, period)
