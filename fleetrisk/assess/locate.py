"""Stage one, by part: where each part has been, and which spans of flying it needs priced."""

from fleetrisk.assess.context import Context
from fleetrisk.assess.exchange import RUN, Inputs, Piece, piece, routed, tables_of
from fleetrisk.assess.movements import build_stays
from fleetrisk.sql import Scripts

SQL = Scripts(__file__, "locate.sql")


def locate(context: Context, partition: int, inputs: Inputs) -> list[Piece]:
    with context.session(tables_of(inputs)) as session:
        session.bind(partition=partition)
        session.run(SQL["identify"])
        session.run(SQL["moves"])
        build_stays(session, "part")
        for script in ("stays", "ratings", "marks", "requests"):
            session.run(SQL[script])

        onward = {
            name: session.table(SQL["for_evaluate"].format(table=table))
            for name, table in {
                "located": "located",
                "placements": "placements",
                "stays": "stays",
                "marks": "marks",
                "located_findings": "findings",
            }.items()
        }
        onward["examinations"] = session.table(SQL["examinations"])
        return [
            *routed("meter", "requests", session.table(SQL["for_meter"]), context.engine_buckets),
            *(piece("evaluate", partition, name, table) for name, table in onward.items()),
            *(
                piece(RUN, partition, name, session.table(SQL[name]))
                for name in ("movements", "balances", "spans")
            ),
        ]
