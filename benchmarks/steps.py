"""Steps that are timed from inside, each in a process of its own. They print JSON."""

import json
import sys
import time


def floor(path):
    """DuckDB's bare typed load of the usage file, into memory."""
    import duckdb

    types = {"date": "DATE", "engine": "VARCHAR", "aircraft": "VARCHAR"}
    types |= {"hours": "DECIMAL(18,6)", "cycles": "DECIMAL(18,6)", "mission": "VARCHAR"}
    start = time.perf_counter()
    duckdb.execute(
        "CREATE TABLE t AS FROM read_csv($path, header=true, auto_detect=false, columns=$types)",
        {"path": path, "types": types},
    )
    return time.perf_counter() - start


def with_workers(store, as_of, workers):
    """Seconds from the moment that the workers are up, and the coordinator's part of them."""
    import psutil

    from fleetrisk import Fleet

    began, used, working, ended = {}, {}, [], [0]

    def note(stage, done, total):
        began.setdefault(stage, time.perf_counter())
        used.setdefault(stage, time.process_time())
        if done in (0, total):
            working.append(sum(sum(each.cpu_times()[:2]) for each in psutil.Process().children()))
        ended[0] = time.perf_counter()

    Fleet(store, progress=note).assess(as_of, workers=int(workers))
    start, parallel = began["Reading the store"], began["Tracing parts"]
    return {
        "seconds": ended[0] - start,
        "in_workers": working[-1] - working[0],
        "before_partitions": parallel - start,
        "passing_on": time.process_time() - used["Tracing parts"],
    }


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
