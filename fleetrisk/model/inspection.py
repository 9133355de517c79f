"""A part type's inspection plan."""

from pydantic import Field

from fleetrisk.model.entries import Cycles, Days, Entry, Name, Positive
from fleetrisk.model.pod import Pod, finds_any


class InspectionPlan(Entry):
    """When and how a part type is inspected."""

    method: Name = Field(description="The method that the plan calls for, such as ECI")
    soft_time: Cycles | None = Field(
        None, description="Past this CSLI, inspect when the module is available"
    )
    hard_time: Positive | None = Field(None, description="At this CSLI, inspect wherever it is")
    soft_hours: Positive | None = Field(None, description="As soft_time, in hours")
    hard_hours: Positive | None = Field(None, description="As hard_time, in hours")
    soft_days: Days | None = Field(None, description="As soft_time, in calendar days")
    hard_days: Days | None = Field(None, description="As hard_time, in calendar days")
    exempt_cycles: Cycles = Field(0, description="Up to this CSLI, exposure calls for nothing")
    early_reset: bool = Field(False, description="An inspection under the soft time resets CSLI")
    pod: dict[Name, Pod] = Field({}, description="Probability of detection, by method")
    min_interval: Cycles = Field(
        0, description="Hours that an inspection must buy at the risk limit to be worth doing"
    )

    @property
    def resets_above(self) -> float:
        """The CSLI above which its inspection resets CSLI (AC 33.70-2, chapter 3, 1f)."""
        return -1 if self.early_reset or self.soft_time is None else self.soft_time

    @property
    def trusted_methods(self) -> list[str]:
        """Those whose clear result is evidence that there was no crack."""
        pods: dict[str, Pod] = {self.method: 1, **self.pod}
        return [method for method, pod in pods.items() if finds_any(pod)]
