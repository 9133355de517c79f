"""Cracked blade attachments of a disc, and a crack in a blade under a load spectrum."""

import math
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.optimize import brentq
from scipy.special import ndtri

from fleetrisk.arrays import Floats
from fleetrisk.life.common import Plot, Result, checked, draw, feature_entry
from fleetrisk.lifing.attachments import (
    LEAST_DETECTION_RATIO,
    damage_probabilities,
    detection_ratio,
)
from fleetrisk.lifing.blade import Form, with_ingestion
from fleetrisk.lifing.flying import LEAST_RISK
from fleetrisk.model.entries import Name, Positive
from fleetrisk.model.features.attachments import Attachments
from fleetrisk.model.features.blade import Blade
from fleetrisk.reports.charts import Line, Panel


@checked
def attachments(
    *,
    attachments: int,
    cracked_at_failure: int,
    threshold: float,
    first_crack: float,
    failure: float,
    probability: float = 0.001,
    factor: float = 2,
    name: Name = "attachments",
    plot: Plot = None,
) -> Result:
    """A disc's damage-tolerant life and the cracked attachments that it may have, from one test."""
    rule = Attachments(
        name=name,
        model="attachments",
        attachments=attachments,
        cracked_at_failure=cracked_at_failure,
        threshold=threshold,
        first_crack=first_crack,
        failure=failure,
        probability=probability,
        factor=factor,
    )
    life = rule.life_with(rule.allowed)
    ratio = detection_ratio(life, first_crack, failure)
    is_detectable = ratio is not None and ratio >= LEAST_DETECTION_RATIO
    curve = [
        {"cracked": count, "probability": chance, "life": rule.life_with(count)}
        for count, chance in enumerate(damage_probabilities(attachments, cracked_at_failure))
    ]

    def panels() -> list[Panel]:
        line = Line(
            f"Quantile curve, q = {probability:g}",
            [row["life"] for row in curve],
            [row["cracked"] for row in curve],
        )
        lives = {
            "First crack found": first_crack,
            f"Damage-tolerant life {math.floor(life):,}": life,
        }
        return [
            Panel(
                "Cracked attachments",
                "Cycles",
                "Attachments cracked",
                [line],
                x_marks=lives,
                y_marks={f"{rule.allowed} allowed": rule.allowed},
            )
        ]

    draw(plot, panels)
    shortfall = (
        "the life ends before a crack can be found"
        if ratio is None
        else f"its ratio is {ratio:.2f}, and must be {LEAST_DETECTION_RATIO:g} or more"
    )
    return {
        "allowed_cracked": rule.allowed,
        "damage_tolerant_life": life,
        "factored_life": rule.life,
        "detection_ratio": ratio,
        "detection_reliable": is_detectable,
        "curve": curve,
        "warnings": [f"The criterion of reliable crack detection fails: {shortfall}."]
        * (not is_detectable),
        "catalogue_entry": feature_entry(rule),
    }


@checked
def blade(
    *,
    stresses: list[float],
    shares: list[float],
    cycles_per_hour: float,
    paris_c: float,
    paris_m: float,
    initial_crack_mm: float,
    toughness: float,
    safety_factor: float,
    geometry: float = 1,
    ingestion_per_hour: float = 0,
    ingestion_fatal: float = 1,
    probability: Annotated[float, Field(ge=1e-15, le=0.1)] = 0.001,
    hours: Positive | None = None,
    form: Form = "corrected",
    name: Name = "blade",
    plot: Plot = None,
) -> Result:
    """A blade's risk against flying time, its safe life, and its crack's length at `hours`.

    Each stress is the peak of a cycle from zero, and so its range too.
    """
    feature = Blade(
        name=name,
        model="blade",
        stresses=stresses,
        shares=shares,
        cycles_per_hour=cycles_per_hour,
        paris_c=paris_c,
        paris_m=paris_m,
        geometry=geometry,
        initial_crack_mm=initial_crack_mm,
        toughness=toughness,
        safety_factor=safety_factor,
        ingestion_per_hour=ingestion_per_hour,
        ingestion_fatal=ingestion_fatal,
    )
    crack, admissible, critical = (
        feature.crack(),
        feature.admissible_length,
        feature.critical_length,
    )
    median = crack.hours_at_sigmas(admissible, 0)

    def fatigue(at: Floats, length: float = admissible) -> Floats:
        return crack.chance_past(length, at, form)

    def overall(at: Floats) -> Floats:
        return with_ingestion(fatigue(at), at, ingestion_per_hour, ingestion_fatal)

    safe_life = float(
        brentq(
            lambda t: crack.sigmas_past(admissible, np.array([t]), form)[0] - ndtri(probability),
            1e-6 * median,
            median,
        )
    )
    shortened = safe_life
    if overall(np.array([safe_life]))[0] > probability * (1 + 1e-6):
        shortened = float(brentq(lambda t: overall(np.array([t]))[0] - probability, 0, safe_life))

    at = hours or safe_life
    steep = [
        np.linspace(crack.hours_at_sigmas(length, -8), crack.hours_at_sigmas(length, 3), 60)
        for length in (admissible, critical)
    ]
    times = np.unique(np.concatenate([np.linspace(0, steep[1][-1], 60), *steep]))
    risk = {
        "hours": times.tolist(),
        "past_admissible": fatigue(times).tolist(),
        "past_critical": fatigue(times, critical).tolist(),
        "with_ingestion": overall(times).tolist(),
    }
    reach = np.linspace(-5, 5, 201) * math.sqrt(crack.spread * at) / crack.drift
    lengths = crack.mean_length(np.maximum(at + reach, 0))
    lengths = np.unique(lengths[lengths < 3 * critical])
    mean = float(crack.mean_length(at))
    is_whole = mean < critical
    density = crack.length_density(lengths, at, form) / 1000 if is_whole else np.zeros(0)
    spread = {"length_mm": (1000 * lengths).tolist() * is_whole, "per_mm": density.tolist()}

    def panels() -> list[Panel]:
        labels = {
            "past_admissible": "Past the admissible length",
            "past_critical": "Past the critical length",
        }
        labels |= {"with_ingestion": "Admissible, with ingestion"} if ingestion_per_hour else {}
        lines = [
            Line(label, times, np.maximum(risk[key], LEAST_RISK)) for key, label in labels.items()
        ]
        marks = {f"Safe life {math.floor(safe_life):,} h": safe_life}
        first = Panel(
            f"Risk against flying time ({form} form)",
            "Flying hours",
            "Probability",
            lines,
            log_y=True,
            y_range=(probability / 1e4, 2),
            x_marks=marks,
        )
        second = Panel(
            f"Crack length at {at:,.0f} h",
            "Crack length (mm)",
            "Density (1/mm)",
            [Line("Density", *spread.values())],
            x_marks={"Admissible": 1000 * admissible}
            if is_whole and lengths[0] < admissible < lengths[-1]
            else {},
        )
        return [first, second][: 1 + is_whole]

    draw(plot, panels)
    warnings = [
        "Only the loads are random here: scatter in the material and initial crack is left out."
    ]
    warnings += [
        "The paper's form understates the spread of crack length. The entry is not in that form."
    ] * (form == "paper")
    return {
        "form": form,
        "critical_length_mm": 1000 * critical,
        "admissible_length_mm": 1000 * admissible,
        "median_hours_to_admissible": median,
        "median_hours_to_critical": crack.hours_at_sigmas(critical, 0),
        "probability": probability,
        "safe_life_hours": safe_life,
        "safe_life_with_ingestion": shortened,
        "hours": at,
        "median_length_mm": 1000 * mean if is_whole else None,
        "past_admissible": float(fatigue(np.array([at]))[0]),
        "past_critical": float(fatigue(np.array([at]), critical)[0]),
        "risk": risk,
        "density": spread,
        "warnings": warnings,
        "catalogue_entry": feature_entry(feature),
    }
