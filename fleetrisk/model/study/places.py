"""Where a study's anomalies may be: at holes, or in zones."""

from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from fleetrisk.lifing.damage.holes import Control
from fleetrisk.model.entries import Entry, Name, Positive, require, require_table
from fleetrisk.model.study.inputs import Stress

Length = Annotated[float, Field(ge=1e-3, le=1e4)]
Distance = Annotated[float, Field(ge=0, le=1e4)]


class Residual(Entry):
    """Locked-in stress by distance from the surface. It is zero beyond the last distance."""

    distance: list[Distance] = Field(min_length=2, max_length=2000)
    stress: list[Stress]

    @model_validator(mode="after")
    def _is_a_profile(self) -> Self:
        _require_profile(self.distance, self.stress)
        require(
            self.stress[-1] <= 0,
            "the residual stress ends in tension, and none is counted beyond",
            "carry the profile on until it falls to 0",
        )
        return self


class Along(Entry):
    """The stress on the free surface, by distance from the corner. Beyond, the last value holds."""

    distance: list[Distance] = Field(min_length=2, max_length=2000)
    stress: list[Stress]

    @model_validator(mode="after")
    def _is_a_profile(self) -> Self:
        _require_profile(self.distance, self.stress)
        require(self.stress[0] > 0, "the corner is not in tension", "use a surface crack instead")
        return self


def _require_profile(distance: list[float], stress: list[float]) -> None:
    require_table("distance", distance, "stress", stress)
    require(distance[0] == 0, "distance does not start at 0", "begin at the free surface")


class _Stressed(Entry):
    name: Name
    thickness: Length = Field(description="From the free surface to the far one")
    stress: list[Stress] = Field(
        min_length=1, max_length=2000, description="Normal to the crack, at the reference load"
    )
    distance: list[Distance] | None = Field(None, description="Of each stress from the surface")
    residual: Residual | None = None
    if TYPE_CHECKING:
        # Each kind declares its own. As a field here it would reorder the keys that are stored.
        crack: str
    along: Along | None = Field(None, description="For a corner crack: along the hole or surface")
    breaks_through: bool | None = Field(
        None,
        description="A surface or corner crack that spans the section goes on as a through one",
    )

    @model_validator(mode="after")
    def _has_a_profile(self) -> Self:
        if len(self.stress) > 1 or self.distance is not None:
            require(
                len(self.distance or []) > 1,
                "distance is missing or has only one value",
                "give one for each stress, or one stress alone if it is uniform",
            )
            _require_profile(self.distance or [], self.stress)
        require(
            max(self.stress) > 0,
            "stress is nowhere tensile",
            "give the stress normal to the crack, with tension positive",
        )
        if self.along:
            require(self.crack == "corner", "only a corner crack takes along", "take it out")
            require(
                abs(self.along.stress[0] - self.stress[0]) <= 0.02 * self.along.stress[0],
                "along and stress do not begin with the same stress",
                "start both at the corner",
            )
        require(
            not self.breaks_through or self.crack in ("surface", "corner"),
            "only a surface or corner crack takes breaks_through",
            "take it out",
        )
        return self


class Location(_Stressed):
    """A place in a hole from which a crack may grow away from it."""

    crack: Literal["surface", "corner", "through"]

    @model_validator(mode="after")
    def _takes_no_residual_credit(self) -> Self:
        require(
            self.residual is None,
            "AC 33.70-2 (chapter 2, 2c(1)(a)) allows a hole no credit for residual stress",
            "take it out; to explore it outside the circular, use a zone",
        )
        return self


class Hole(Entry):
    """A set of like holes."""

    name: Name
    count: int = Field(ge=1, le=100_000)
    diameter: Length
    length: Length
    radius: Length = Field(description="From the rotor's axis to the hole's centre")
    axial: float = Field(0, ge=-1e4, le=1e4, description="Of the hole's centre, along the rotor")
    credits: list[Control] = Field([], description="Manufacturing controls, as in Appendix 6")
    angle: float | None = Field(
        None, ge=-360, le=360, description="In a model: degrees about the axis to a hole's centre"
    )
    tilt: float | None = Field(
        None, ge=-90, le=90, description="In a model: degrees from the axis toward the rim"
    )
    ligament: Length | None = Field(
        None, description="In a model: no crack has more material than this ahead of it"
    )
    location: list[Location] = Field([], max_length=50)


class Zone(_Stressed):
    """Material whose anomalies share a kind of crack and a stress profile."""

    crack: Literal["surface", "corner", "embedded", "through", "edge"]
    anomalies: Name = Field(description="The name of its anomaly curve")
    area: Positive | None = Field(None, description="For anomalies counted by area")
    volume: Positive | None = Field(None, description="For anomalies counted by volume or mass")
    width: Length = Field(description="Along the free surface, in the crack's plane")
    depth: list[Length] | None = Field(
        None, min_length=2, max_length=2, description="Embedded anomalies lie between these"
    )
    spread: list[Annotated[float, Field(ge=0.001, le=100)]] = Field(
        [1.0],
        min_length=1,
        max_length=2000,
        description="Multiples of the profile, evenly through it",
    )

    @model_validator(mode="after")
    def _is_placed(self) -> Self:
        is_embedded = self.crack == "embedded"
        require(
            (self.area is None) != (self.volume is None) and not (is_embedded and self.area),
            "the zone does not have one fitting amount",
            "give volume, or area for a zone that is not embedded",
        )
        require(
            is_embedded == (self.depth is not None),
            "an embedded zone needs depth, and no other takes it",
            "give depth = [least, greatest] for embedded cracks only",
        )
        if self.depth:
            near, far = self.depth
            require(
                near <= far <= self.thickness / 2 * (1 + 1e-9),
                "depth does not rise, or passes half the thickness",
                "measure from the nearer surface, and give the other side a zone of its own",
            )
            require(
                self.distance is None or self.distance[-1] > far * (1 + 1e-6),
                "the stress profile does not reach past the zone's depth",
                "extend distance and stress",
            )
        return self
