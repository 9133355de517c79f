"""Writes format_2_store.tar.xz: a simulated store, its files, and what its release printed.

Give it a checkout of commit ff579d5: python -m tests.store.make_format_2_store CHECKOUT
That release misread `minutes.csv` and `shop-log.csv`.
"""

import sys

from tests.store.make_released_store import CATALOGUE, write_archive

FILES = {
    "catalogue.toml": CATALOGUE,
    "sheet.csv": """Engine status sheet
ESN,E1
Date,2025-01-31

Description,P/N,S/N,TSN,CSN,Life limit
Fan disc,D,D-100,3000,2000,10000
Turbine wheel,W,W-200,2500,1500,20000
""",
    "parts.csv": "date,part_number,serial,csn,tsn,engine\n2025-01-31,D,D-300,500,700,E2\n"
    "2025-01-31,D,D-400,50,70,\n",
    "movements.csv": "date,action,part_number,serial,engine,record_id\n"
    "2025-03-02,remove,D,D-300,E2,M1\n2025-03-02,install,D,D-400,E2,\n",
    "inspections.csv": "date,part_number,serial,method,result,reference,record_id\n"
    "2025-03-03,D,D-300,ECI,clear,WO-1,I1\n",
    "usage.csv": "date,engine,hours,cycles\n"
    + "".join(f"2025-02-{day:02},E2,3,2\n" * 2 for day in range(1, 11)),
    "faulty.csv": "date,engine,hours,cycles\n2025-02-11,E2,1,1\n2025-02-12,E2,many,1\n",
    "mistake.csv": "date,engine,hours,cycles\n2025-02-13,E2,500,400\n",
    # The minutes were left out: these are 5.5 hours, and were stored as 3.
    "minutes.csv": "DATE,ENGINE,FLIGHT_HOURS,FLIGHT_MINUTES,CYCLES\n2025-02-01,E1,1,50,1\n"
    "2025-02-02,E1,1,50,1\n2025-02-03,E1,1,50,1\n",
    # It was stored as a status sheet, so the crack was lost.
    "shop-log.csv": "Date,Part No,Serial No,CSN,TSN,Findings,Disposition\n"
    "2025-03-04,D,D-300,541,761,Crack 2 mm at bore,Rejected\n",
}
MISREAD = ("minutes.csv", "shop-log.csv")
HISTORY = [
    "ingest catalogue.toml sheet.csv parts.csv usage.csv",
    "assess --as-of 2025-02-28",
    "ingest movements.csv inspections.csv",
    "ingest faulty.csv --quarantine",
    "ingest mistake.csv",
    "store retract 4 --reason mistyped",
    "ingest minutes.csv shop-log.csv",
    "assess --as-of 2025-03-28",
]
REPORTS = [
    *(f"{name} --run 1" for name in ("parts", "check")),
    *("parts", "near-limit", "due", "fleet", "check"),
    *("part D-100", "part D-300"),
    *("store log", "store quarantine", "store verify"),
]

if __name__ == "__main__":
    write_archive(sys.argv[1], "format_2_store.tar.xz", FILES, HISTORY, REPORTS)
