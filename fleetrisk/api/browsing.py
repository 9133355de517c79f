"""What the web pages ask of a store. None of it is part of the public interface."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from fleetrisk.api.base import explained
from fleetrisk.api.desk import Desk
from fleetrisk.runs import paging, part_types
from fleetrisk.runs.outstanding import Outstanding
from fleetrisk.runs.paging import Page, View, page_of_table
from fleetrisk.runs.part_history import inspection_hours, part_history
from fleetrisk.runs.results import Names, Results
from fleetrisk.store.folder import StoreDamaged, StoreHeld
from fleetrisk.store.runs import describe, find_run, run_numbers

if TYPE_CHECKING:
    import pyarrow as pa

__all__ = [
    "Browsing",
    "Page",
    "StoreDamaged",
    "StoreHeld",
    "View",
    "inspection_hours",
    "page_of_table",
]


class Browsing(Desk):
    def _opened(self, run: int) -> Results:
        """With no warnings logged: a page shows them."""
        return Results(find_run(self._folder, run))

    @explained
    def _state(self) -> dict[str, Any]:
        """The latest batch and the numbers of the runs, which a store that is absent has too."""
        if self._folder.exists():
            self._folder.about()
        return {"head": self._folder.head(), "runs": run_numbers(self._folder)}

    @explained
    def _cautions(self, run: int) -> list[dict[str, Any]]:
        """Its warnings, each with the part types that it concerns; none, if it concerns all."""
        found = find_run(self._folder, run)
        described, own = describe(self._folder, found), found.about["warnings"]
        coded = [
            {"detail": f"{each['detail']}.", "part_types": each["part_types"]}
            for each in found.about.get("cautions", ())
        ]
        # That a run is stale is told apart. Release 0.1.0 kept only the words of a warning.
        told = {each["detail"] for each in coded}
        others = [
            w for w in (own if described["stale"] else described["warnings"]) if w not in told
        ]
        return coded + [{"detail": warning, "part_types": []} for warning in others]

    @explained
    def _part_types(self, run: int) -> dict[str, dict[str, Any]]:
        """The catalogue's entries that the run used, by name."""
        return {entry["name"]: entry for entry in find_run(self._folder, run).about["part_types"]}

    @explained
    def _described_types(self, run: int) -> list[str]:
        """Those that only their parts' sheets name."""
        return sorted(set(find_run(self._folder, run).about.get("described_types", ())) - {""})

    @explained
    def _page(
        self,
        report: str,
        view: View,
        run: int,
        filters: Mapping[str, Names] | None = None,
        **window: object,
    ) -> Page:
        """A page of `parts`, `near_limit` or `due`."""
        found, chosen = find_run(self._folder, run), filters or {}
        is_plain = view.size and not any(chosen.values())
        with paging.kept_open(found) if is_plain else Results(found, **chosen) as results:
            return paging.page_of_report(results, report, view, **window)

    @explained
    def _annual_risk(self, run: int) -> dict[str, Any]:
        from fleetrisk.runs.fleet_risk import annual_risk

        with self._opened(run) as results:
            return annual_risk(results)

    @explained
    def _riskiest_parts(self, most: int, total: float | None, run: int) -> list[dict[str, Any]]:
        with self._opened(run) as results:
            return results.records(paging.SQL["riskiest"], most=most, total=total)

    @explained
    def _engines(self, by_engine: pa.Table, run: int) -> pa.Table:
        """The fleet report's engines, each with its worst part's status, the most urgent first."""
        with self._opened(run) as results:
            results.attach(by_engine=by_engine)
            return results.table(paging.SQL["engines"])

    @explained
    def _parts_named(self, serial: str, run: int) -> list[dict[str, Any]]:
        with self._opened(run) as results:
            return results.records(paging.SQL["identities"], name=serial)

    @explained
    def _engine(self, name: str, days: int, run: int) -> dict[str, Any]:
        """All that an engine's page and its work pack show."""
        from fleetrisk.runs.fleet_risk import fleet_risk

        with Results(find_run(self._folder, run), name) as results:
            own = Outstanding.of_engine(results, name)
            return {
                "parts": results.parts(),
                "scrapped": own.scrapped_in_visit(),
                "due": results.due(days),
                "outstanding": (own.items(days), own.orders()),
                "rows": own.rows(),
                "last_modules": own.last_modules(),
                "lives": own.lives(),
                "sums": fleet_risk(results),
            }

    @explained
    def _part(self, serial: str, part_number: str | None, days: int, run: int) -> dict[str, Any]:
        """As `part`, with its row of the due list, its every item, and any curve of its risk."""
        with self._opened(run) as results:
            part = part_history(results, serial, part_number)
            names = {key: part[key] for key in ("serial", "part_number")}
            own = Outstanding(results, "of_part", **names)
            due, curve = results.due(days).to_pylist(), None
            # Beyond its range a model's hazard can fall, as if the part were growing safer.
            if part["risk_per_efh"] is not None and "beyond-model" not in part["flags"]:
                from fleetrisk.planning.curve import risk_curve
                from fleetrisk.planning.parts import Parts

                curve = risk_curve(Parts(results, "one_part", **names))
            return {"part": part, "due": due, "items": due and own.items(days), "curve": curve}

    @explained
    def _visits(self, run: int) -> dict[str, list[dict[str, Any]]]:
        """Those that are open or planned, by engine."""
        by_engine: dict[str, list[dict[str, Any]]] = {}
        with self._opened(run) as results:
            for visit in results.records(paging.SQL["visits"]):
                by_engine.setdefault(visit["engine"], []).append(visit)
        return by_engine

    @explained
    def _type_list(self, run: int) -> pa.Table:
        with self._opened(run) as results:
            return part_types.part_types(results)

    @explained
    def _ages(self, part_type: str, run: int) -> dict[str, Any]:
        """A type's parts by age, and the `curve` of its risk if it has one."""
        with Results(find_run(self._folder, run), part_type=part_type) as results:
            found = part_types.ages(results)
        if found["typical"] is None:
            return found | {"curve": None}
        from fleetrisk.planning.curve import type_curve
        from fleetrisk.planning.parts import Parts

        with self._opened(run) as results:
            Outstanding(results, "of_part", **found["typical"])
            typical = Parts(results, "one_part", **found["typical"])
            return found | {"curve": type_curve(typical, found["reach"])}

    @explained
    def _changes(self, run: int, since: int) -> pa.Table:
        with self._opened(run) as results:
            return results.changes_since(find_run(self._folder, since))
