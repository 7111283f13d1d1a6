"""The staffing problem as arrays, and what any number of nurses would cost in it."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from wardpipe.arrays import Bools, Floats, Ints
from wardpipe.uncertainty.histogram import Histogram

_ROUNDING = 1e-9  # 3 nurses at 1.1 patients each cover 3.3 patients, whatever floats say


@dataclass(frozen=True, eq=False)
class Budget:
    """A limit on the nurse-days of some days, for one ward or for all."""

    days: range
    nurse_days: int
    ward: int | None = None

    @property
    def cells(self) -> tuple[slice, slice]:
        """Indexes an array [day, ward]."""
        wards = slice(None) if self.ward is None else slice(self.ward, self.ward + 1)
        return slice(self.days.start, self.days.stop), wards


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimise nurse cost plus expected shortage cost. An infinite limit is no limit."""

    days: tuple[date, ...]
    wards: tuple[str, ...]
    occupancy: Histogram
    nurse_cost: Floats  # [ward]
    shortage_cost: Floats  # [ward]
    patients_per_nurse: Floats  # [ward]
    available: Floats  # [day]: the pool less leave and absences
    min_nurses: Floats  # [ward]
    max_nurses: Floats  # [ward]
    max_shortage_probability: Floats  # [ward]
    closed: Bools  # [day, ward]
    kept: Floats  # [day, ward]: nurses already published, or NaN
    budgets: tuple[Budget, ...] = ()

    def with_certain(self, occupancy: Floats) -> "Problem":
        """The point problem. One scenario has no chances, so their ceiling does not apply."""
        return replace(
            self,
            occupancy=Histogram.certain(occupancy),
            max_shortage_probability=np.ones(len(self.wards)),
        )

    def uncovered(self, occupancy: np.ndarray, nurses: np.ndarray) -> Floats:
        """Patients without cover, for occupancy [..., day, ward]."""
        gap = occupancy - self.patients_per_nurse * nurses
        return np.where(gap > _ROUNDING, gap, 0.0)

    def cost(self, nurses: np.ndarray, shortage: Floats) -> Floats:
        """[day, ward]"""
        return self.nurse_cost * nurses + self.shortage_cost * shortage

    @cached_property
    def curves(self) -> "ShortageCurves":
        return ShortageCurves.of(self.occupancy, self.patients_per_nurse)

    @cached_property
    def savings(self) -> Floats:
        """[day, ward, n]: what nurse n + 1 saves, net of pay. Falls with n: shortage is convex."""
        avoided = -np.diff(self.curves.expected, axis=-1)
        net = self.shortage_cost[:, None] * avoided - self.nurse_cost[:, None]
        return net.round(7)  # so that a tie is a tie on every machine


@dataclass(frozen=True, eq=False)
class ShortageCurves:
    """[day, ward, n] for n = 0, 1, ... nurses, up to the number that covers every scenario."""

    expected: Floats  # patients without cover
    probability: Floats  # of any

    @classmethod
    def of(cls, occupancy: Histogram, patients_per_nurse: Floats) -> "ShortageCurves":
        """Group scenarios by the nurses they need. Those needing more than n are short at n."""
        ratio = patients_per_nurse[:, None]
        needed = np.ceil((occupancy.values - _ROUNDING) / ratio).astype(np.int64)
        days, wards, _ = needed.shape
        width = int(needed.max()) + 2
        groups = (np.arange(days * wards).reshape(days, wards, 1) * width + needed).ravel()

        def mean_when_short(weights: np.ndarray) -> Floats:
            by_need = np.bincount(groups, weights.ravel(), days * wards * width)
            needing_more = by_need.reshape(days, wards, width)[..., :0:-1].cumsum(-1)[..., ::-1]
            return needing_more / occupancy.scenario_count

        probability = mean_when_short(occupancy.counts)
        patients = mean_when_short(occupancy.counts * occupancy.values.astype(np.float64))
        return cls(patients - ratio * np.arange(width - 1) * probability, probability)

    def at(self, nurses: Ints) -> tuple[Floats, Floats]:
        """Expected shortage and its probability, each [day, ward]."""
        n = np.minimum(nurses, self.expected.shape[-1] - 1)[..., None]
        return (
            np.take_along_axis(self.expected, n, axis=-1)[..., 0],
            np.take_along_axis(self.probability, n, axis=-1)[..., 0],
        )


@dataclass(frozen=True, eq=False)
class Plan:
    """Arrays are [day, ward]."""

    nurses: Ints
    expected_shortage: Floats
    shortage_probability: Floats
    expected_cost: Floats
    solver: str
    status: str  # "optimal", or why it may not be

    @classmethod
    def of(cls, problem: Problem, nurses: Ints, solver: str, status: str = "optimal") -> "Plan":
        shortage, probability = problem.curves.at(nurses)
        return cls(nurses, shortage, probability, problem.cost(nurses, shortage), solver, status)

    @property
    def objective(self) -> float:
        return float(self.expected_cost.sum())
