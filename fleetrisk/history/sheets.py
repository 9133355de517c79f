"""The life used that each sheet gives: from its ratings, its named counters or its remainder."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from fleetrisk.arrays import Bools, Floats, Ints
from fleetrisk.columns import array_of
from fleetrisk.history.catalogue import Catalogued
from fleetrisk.history.clock import MILLION
from fleetrisk.history.counters import Balances
from fleetrisk.history.flights import places_in
from fleetrisk.history.prices import Lane, Mark, Prices, Tariff, priced

_ITEM = r"^(?P<name>.*)=(?P<amount>[^/]*)"


@dataclass(frozen=True)
class Sheets:
    balances: Balances
    # The cycles that each gives at each rating, with a first column for none. NaN if unknown.
    by_rating: Floats
    is_rated: Bools
    # Each sheet and rating that has cycles, and neither a limit nor a rate.
    unpriced: tuple[Ints, Ints]
    # Its part ages by named counters.
    is_counted: Bools


def read_sheets(
    catalogue: Catalogued, table: pa.Table, prices: Sequence[Prices], pricing: Ints
) -> Sheets:
    day = array_of(table["day"])
    tsn, csn, life, csli, tsli, limit, left = (
        np.rint(array_of(table[name]) * MILLION)
        for name in ("tsn", "csn", "life_used", "csli", "tsli", "life_limit", "life_remaining")
    )

    def rates(lane: Lane | None, rows: Ints | slice = slice(None)) -> tuple[Floats, Floats]:
        tariff = Tariff(prices, lane)
        period = tariff.period(pricing[rows], catalogue.clock.start(day[rows]))
        return tariff.per_hour[period], tariff.per_cycle[period]

    per_hour, per_cycle = rates(None)
    is_rated = array_of(pc.is_valid(table["ratings"]))
    # A sheet's own figures are in cycles of its highest limit.
    scale = np.array([each.sheet_scale for each in prices])[pricing]
    is_doubted = array_of(pc.is_valid(table["doubt"]))
    by_remainder = np.where(is_doubted, (limit - left) * scale, np.nan)
    life = life * np.where(is_rated & ~np.isnan(limit), scale, 1)

    worked_out = np.full(len(table), np.nan)
    by_rating = np.zeros((len(table), (len(catalogue.ratings) + 1) * bool(catalogue.ratings)))
    unpriced = np.zeros(by_rating.shape, dtype=bool)
    if len(rows := np.flatnonzero(is_rated)):
        used = by_rating[rows, 1:] = _amounts(table["ratings"].take(rows), catalogue.ratings, 0)
        total = used.sum(axis=1)
        by_rating[rows, 0] = np.maximum(np.nan_to_num(csn[rows] - total), 0)
        csn[rows] = np.fmax(csn[rows], total)
        worked_out[rows] = priced(tsn[rows], per_hour[rows])
        for place, rating in enumerate(["", *catalogue.ratings]):
            if len(some := rows[by_rating[rows, place] != 0]):
                lane = Lane(rating=rating)
                worked_out[some] += np.rint(by_rating[some, place] * rates(lane, some)[1])
                is_unpriced = [Mark.NO_RATE in each.marks(lane) for each in prices]
                unpriced[some, place] = np.array(is_unpriced)[pricing[some]] & (
                    by_rating[some, place] > 0
                )

    is_counted = np.zeros(len(table), dtype=bool)
    if catalogue.counters:
        amounts = _amounts(table["counters"], catalogue.counters, np.nan)
        weights = np.column_stack([rates(Lane(counter=name))[1] for name in catalogue.counters])
        is_counted[:] = weights.any(axis=1)
        plain = np.where(is_rated, worked_out, priced(tsn, per_hour) + priced(csn, per_cycle))
        counted = np.rint(plain + priced(amounts, weights).sum(axis=1))
        worked_out = np.where(is_counted, counted, worked_out)

    may_derive = ~is_rated & ~is_counted
    derived = np.where(
        may_derive & np.isnan(life), priced(tsn, per_hour) + priced(csn, per_cycle), np.nan
    )
    life = np.fmax(life, worked_out)
    life = np.where(
        is_doubted, np.rint(np.fmax(np.fmax(life, derived), by_remainder)), np.rint(life)
    )
    part, is_fitting = array_of(table["part"]), array_of(table["is_fitting"])
    balances = Balances(
        part, day, tsn, csn, life, csli, tsli, per_hour, per_cycle, may_derive, is_fitting
    )
    sheet, rating = np.nonzero(unpriced)
    return Sheets(balances, by_rating, is_rated, (sheet, rating), is_counted)


def _amounts(texts: pa.ChunkedArray, names: Sequence[str], if_absent: float) -> Floats:
    """In millionths, from lists such as "B=5000/24900; C=UNK": a column for each name."""
    lists = pc.split_pattern(texts.combine_chunks(), "; ")
    items = pc.extract_regex(pc.list_flatten(lists), _ITEM)
    written = items.field("amount")
    amounts = array_of(pc.if_else(pc.equal(written, "UNK"), None, written).cast(pa.float64()))
    row = array_of(pc.list_parent_indices(lists))
    place = places_in(pa.array(names, pa.string()), pa.chunked_array([items.field("name")]))
    table = np.full((len(texts), len(names)), float(if_absent))
    table[row[place >= 0], place[place >= 0]] = np.rint(amounts[place >= 0] * MILLION)
    return table
