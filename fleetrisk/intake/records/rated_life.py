"""Cycles and limits by thrust rating, from a sheet's columns or from one `ratings` column."""

import re
from dataclasses import dataclass

import numpy as np

from fleetrisk.arrays import Bools, Floats
from fleetrisk.errors import counted, listed
from fleetrisk.intake.cells.numbers import NOT_APPLICABLE
from fleetrisk.intake.cells.ratings import fold_ratings, rating_figures, read_ratings
from fleetrisk.intake.headings import squashed
from fleetrisk.intake.records.draft import Draft
from fleetrisk.intake.records.figures import Columns, Figures, first_known
from fleetrisk.intake.sheet import DASHES, NUMBER, Cells, Misunderstood, plain

# Cycles by which a prorated remainder may differ through rounding alone.
ROUNDING = 2.0


@dataclass
class Rated:
    """For each record. All is NaN where it has no ratings."""

    limits: dict[str, Floats]
    highest: Floats
    lowest: Floats
    cycles: Floats
    # The share of its life that is used.
    share: Floats
    # Where the sheet gives limits by rating, but does not say at which the cycles were flown.
    is_unsplit: Bools


def read_rated(draft: Draft, columns: Columns, csn: Floats) -> Rated:
    used, limits = columns.rated("used"), columns.rated("limit")
    is_unsplit = np.zeros(len(csn), dtype=bool)
    share = np.full(len(csn), np.nan)
    if used or limits:
        _require_limits_to_match(draft, used, limits)
        cells = {("limit", rating): draft.at(c.place) for rating, c in limits.items()}
        cells |= {("used", rating): draft.at(c.place) for rating, c in used.items()}
        _pass_over_unflown(cells, used, limits, csn)
        is_unsplit = np.all([cells["used", r].where(_NOTHING) for r in used] or [csn != -1], axis=0)
        is_unsplit &= np.any([c.values > 0 for c in limits.values()] or [csn == -1], axis=0)
        if is_unsplit.any():
            share = _share_out(draft, columns, cells, limits, csn, is_unsplit)
        draft.parsed["ratings"], draft.cells["ratings"] = fold_ratings(
            cells, draft.options, draft.sheet.comma_separated, draft.mark
        )
        draft.origins["ratings"] = listed(sorted({*used, *limits}))
    elif "ratings" in draft.cells:
        draft.parsed["ratings"] = read_ratings(draft.cells["ratings"].texts)
    else:
        return Rated({}, share, share, share, share, is_unsplit)

    index = draft.cells["ratings"].index
    rows = [rating_figures(text or "") for text in draft.parsed["ratings"].values.to_pylist()]
    sums = np.array([_sums(row) for row in rows]).reshape(-1, 4)[index]
    by_rating = {
        rating: np.array([row.get(rating, (0, np.nan))[1] for row in rows])[index]
        for rating in sorted({rating for row in rows for rating in row})[:50]
    }
    return Rated(
        by_rating, sums[:, 0], sums[:, 1], sums[:, 2], first_known(share, sums[:, 3]), is_unsplit
    )


_NOTHING = rf"^(?:{'|'.join(DASHES)})$"


def _sums(ratings: dict[str, tuple[float, float]]) -> tuple[float, float, float, float]:
    limits = [limit for _, limit in ratings.values() if limit > 0]
    cycles = sum(used for used, _ in ratings.values()) if ratings else np.nan
    share = sum(used / limit for used, limit in ratings.values() if used != 0) if limits else np.nan
    return max(limits, default=np.nan), min(limits, default=np.nan), cycles, share


def _require_limits_to_match(
    draft: Draft, used: dict[str, Figures], limits: dict[str, Figures]
) -> None:
    flown = [c for rating, c in used.items() if rating not in limits and (c.values > 0).any()]
    spare = [c for rating, c in limits.items() if rating not in used]
    if flown and spare:
        raise Misunderstood(
            f"no limit is headed as {flown[0].heading!r} is, and no cycles as"
            f" {spare[0].heading!r} is",
            "spell each rating alike in its headings, or pair the columns under [ratings] in a"
            " profile",
            draft.header_row,
            flown[0].heading,
        )


def _pass_over_unflown(
    cells: dict[tuple[str, str], Cells],
    used: dict[str, Figures],
    limits: dict[str, Figures],
    csn: Floats,
) -> None:
    """N/A cycles at a rating are none, where the other ratings account for every cycle."""
    is_whole = np.nansum([c.values for c in used.values()] or [csn], axis=0) == csn
    for rating in used.keys() & limits.keys():
        unflown = (
            used[rating].cells.where(f"^(?:{'|'.join(NOT_APPLICABLE)})$")
            & is_whole
            & (limits[rating].values > 0)
        )
        if unflown.any():
            cells["used", rating] = Cells.of(
                np.where(unflown, "0", used[rating].cells.column().to_pylist()).tolist()
            )


def _share_out(
    draft: Draft,
    columns: Columns,
    cells: dict[tuple[str, str], Cells],
    limits: dict[str, Figures],
    csn: Floats,
    rows: Bools,
) -> Floats:
    """Put a part's cycles at the rating that its remainders show, else at the harshest.

    Where they show a mix of ratings, the share of life that they leave is returned.
    """
    texts = {
        r: cells["used", r].column().to_pylist() if ("used", r) in cells else [""] * len(csn)
        for r in limits
    }
    printed, plain_remainders = columns.rated("remaining"), columns.of("remaining")
    stated = stated_rating(draft, list(limits))
    shares = np.full(len(csn), np.nan)
    guessed = 0
    for record in np.flatnonzero(rows).tolist():
        limit = {r: float(c.values[record]) for r, c in limits.items() if c.values[record] > 0}
        order = sorted(limit, key=lambda rating: (rating != stated, limit[rating]))
        left = {
            r: float(c.values[record])
            for r, c in printed.items()
            if r in limit and not np.isnan(c.values[record])
        }
        shown = [
            r
            for r in order
            if any(
                abs(limit[r] - csn[record] - c) <= ROUNDING
                for c in ([left[r]] if r in left else [c.values[record] for c in plain_remainders])
            )
        ]
        share = max((1 - left[r] / limit[r] for r in left), default=np.nan)
        harshest = min(limit, key=lambda rating: limit[rating])
        is_mixed = not shown and (
            np.isnan(csn[record])
            or csn[record] / max(limit.values()) < share < csn[record] / limit[harshest]
        )
        if is_mixed and not np.isnan(share):
            shares[record] = share
        else:
            guessed += not shown and len(set(limit.values())) > 1 and csn[record] > 0
            texts[(shown or [harshest])[0]][record] = (
                "UNK" if np.isnan(csn[record]) else f"{NUMBER}{csn[record]}"
            )
    cells.update({("used", rating): Cells.of(column) for rating, column in texts.items()})
    if guessed:
        draft.warnings.append(
            f"it does not say at which rating {counted(guessed, 'part')} flew, so the harshest"
            " was taken."
        )
    return shares


def stated_rating(draft: Draft, ratings: list[str]) -> str | None:
    """The engine's present rating by the title block, spelt as the sheet's columns have it."""
    given = draft.options.set.get("rating")
    stated = [given] if given else [plain(entry.text) for entry in draft.title.candidates("rating")]
    models = [] if given else [plain(entry.text) for entry in draft.title.candidates("model")]
    for texts in (stated, models):
        if len(matches := {matching_rating(text, ratings) for text in texts} - {None}) == 1:
            return matches.pop()
    return stated[0] if len(stated) == 1 else None


def matching_rating(text: str, ratings: list[str]) -> str | None:
    """CFM56-7B22 is the rating -7B22, and is within 7B18-7B24."""
    said = squashed(text)
    bare = squashed(re.sub(r"(?i)\b(?:cat|category|rating|thrust|lbs?|lbf)\b", "", text))
    exact = [rating for rating in ratings if squashed(rating) in (said, bare)]
    ending = [
        r
        for r in ratings
        if len(squashed(r)) > 2
        and len(said) > 2
        and (said.endswith(squashed(r)) or squashed(r).endswith(said))
    ]
    within = [
        rating
        for rating in ratings
        if (ends := re.fullmatch(r"-?(\d[A-Z])(\d\d) ?- ?(?:\1)?(\d\d)", rating))
        and (own := re.search(rf"{ends[1]}(\d\d)$", text))
        and ends[2] <= own[1] <= ends[3]
    ]
    found = exact or ending or within
    return found[0] if len(found) == 1 else None
