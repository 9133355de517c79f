"""Writes released_store.tar.xz: a simulated store, its files, and the reports that 0.1.0 printed.

Give it a checkout of that release, commit 8fadfa8: python make_released_store.py CHECKOUT
"""

import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

CATALOGUE = """
[[part_type]]
name = "Disc"
part_numbers = ["D", "D2"]
module = "FAN"
life_limit = 10000
risk_limit = 1e-7
hours_per_day = 3
cycles_per_day = 2
inspection = { method = "ECI", soft_time = 1500, hard_time = 4000, exempt_cycles = 100 }
feature = [{ name = "bore", model = "safe-life", safe_life = 10000, tests = 5 }]

[[part_type]]
name = "Wheel"
part_numbers = ["W"]
module = "HPT"
life_limit = 20000
risk_limit = 1e-7
per_hour = 2
per_cycle = 0
hours_per_day = 3
cycles_per_day = 2
inspection = { method = "ECI", min_interval = 100, pod = { ECI = 0.9, FPI = 0.6 } }
feature = [{ name = "rim", model = "initiation-propagation", safe_life = 5760, tests = 5 }]

[[limits]]
engine_risk = 1e-6
"""
DIRECTIVE = """
[[directive]]
name = "Disc removal"
effective = 2025-03-01
action = "retire"
parts = [{ part_number = "D", serial = "ordered" }]
within_cycles = 200
"""
DAYS = [f"2025-{month:02}-{day:02}" for month in (2, 3) for day in range(1, 29)]
FILES = {
    "catalogue.toml": CATALOGUE,
    "directive.toml": DIRECTIVE,
    "parts.csv": """date,part_number,serial,csn,tsn,csli,engine,module_serial,ratings,description
2025-01-31,D,young,100,150,,E1,M1,,Fan disc
2025-01-31,D,near,9700,15000,1600,E1,M1,,Fan disc
2025-01-31,D,over,9990,15000,10,E2,,,Fan disc
2025-01-31,D,ordered,3000,4000,10,E2,,,Fan disc
2025-01-31,D,rated,,,10,E3,,B=500/10000; C=1000/8000,Fan disc
2025-01-31,D,ageless,,,,E3,,,Fan disc
2025-01-31,D,spare,50,70,,,,,Fan disc
2025-01-31,D,worn,8000,9000,10,E3,,,Fan disc
2025-01-31,W,wheel,1500,2500,,E1,,,Turbine wheel
2025-01-31,W,cracked,2000,2800,,E2,,,Turbine wheel
2025-01-31,X,stranger,10,10,,E2,,,Spacer
""",
    "movements.csv": """date,action,part_number,serial,engine,aircraft,new_part_number,reference
2025-01-31,install,,,E2,A1,,WO-1
2025-03-02,remove,D,worn,E3,,,WO-2
2025-03-02,install,D,spare,E3,,,WO-2
2025-03-03,scrap,D,worn,,,,WO-3
2025-03-04,renumber,D,young,,,D2,WO-4
""",
    "usage.csv": "date,engine,aircraft,hours,cycles,mission\n"
    + "".join(f"{day},E1,,3,2,\n{day},,A1,1.5,1,hot\n{day},,A1,1.5,1,hot\n" for day in DAYS),
    "readings.csv": "date,engine,tsn,csn\n2025-01-31,E3,100,50\n2025-03-02,E3,190,110\n"
    "2025-03-28,E3,260,160\n",
    "rates.csv": "date,part_type,mission,per_hour,per_cycle\n2025-01-01,Wheel,hot,3,0\n",
    "visits.csv": "date,end_date,engine,module,depth\n2025-03-02,2025-03-02,E3,FAN,piece-part\n"
    "2025-05-10,2025-05-20,E1,,piece-part\n",
    "inspections.csv": "date,part_number,serial,method,result,crack_mm\n"
    "2025-02-15,W,wheel,ECI,clear,\n2025-03-20,W,cracked,FPI,crack,1.5\n",
    "keyed.csv": "date,engine,hours,cycles,record_id\n2025-03-28,E1,1,9,F1\n2025-03-28,E1,2,1,F2\n",
    "corrected.csv": "date,engine,hours,cycles,record_id\n2025-03-28,E1,1,1,F1\n",
    "overlap.csv": "date,engine,hours,cycles\n2025-03-27,E1,3,2\n2025-03-27,E1,0.5,1\n",
    "mistake.csv": "date,engine,hours,cycles\n2025-03-10,E1,500,400\n",
    "faulty.csv": "date,engine,hours,cycles\n2025-03-26,E1,1,1\n2025-03-25,E1,many,1\n",
    "early.csv": "date,part_number,serial,method,result\n2025-03-05,D,late,ECI,clear\n",
    "cut.csv": "date,engine,cycles,hours\n2025-03-23,E1,1,1\n2025-03-24,E1,1,12",
    "bts.csv": "Year,Month,DayofMonth,DepTime,TailNum,AirTime,Cancelled,Diverted,"
    "ActualElapsedTime,CRSElapsedTime,DivAirportLandings,DivReachedDest,Dest\n"
    "2025,3,21,905,A1,90,0,0,110,110,0,,ORD\n2025,3,22,905,A1,,0,1,,120,2,1,ORD\n",
}
HISTORY = [
    "ingest catalogue.toml parts.csv movements.csv usage.csv",
    "assess --as-of 2025-02-28",
    "ingest readings.csv rates.csv visits.csv inspections.csv directive.toml keyed.csv",
    "ingest corrected.csv --correct",
    "ingest overlap.csv cut.csv",
    "ingest mistake.csv",
    "store retract 5 --reason mistyped",
    "store retract --record-id F2 --reason twice",
    "ingest faulty.csv early.csv --quarantine",
    "ingest bts.csv --profile bts-on-time",
    "assess --as-of 2025-03-28",
]
SERIALS = ("young", "near", "ordered", "rated", "ageless", "worn", "wheel", "cracked")
REPORTS = [
    *(f"{name} --run 1" for name in ("parts", "near-limit", "due", "fleet", "check")),
    *("parts", "near-limit", "due", "fleet", "check"),
    *(f"part {serial}" for serial in SERIALS),
    "fleet --years 1",
    "due --engine E1 --build-goal 3000",
    "plan --months 6 --use-stock",
    "store log",
    "store quarantine",
    "store verify",
]


def make(checkout, work, files, history, reports):
    environment = {"PATH": os.environ["PATH"], "PYTHONPATH": checkout, "LOGNAME": "records"}

    def fleetrisk(line):
        command = [sys.executable, "-P", "-m", "fleetrisk", *line.split(), "--store", "../store"]
        return subprocess.check_output(command, cwd=work / "files", env=environment, text=True)

    (work / "files").mkdir()
    for name, text in files.items():
        (work / "files" / name).write_text(text)
    for line in history:
        print(fleetrisk(line))
    printed = {line: json.loads(fleetrisk(f"{line} --format json")) for line in reports}
    (work / "printed.json").write_text(json.dumps(printed, indent=1))
    (work / "store/holder.txt").unlink()


def anonymous(member):
    return member.replace(uid=0, gid=0, uname="", gname="", deep=False)


def write_archive(checkout, name, *contents):
    with tempfile.TemporaryDirectory() as folder:
        make(str(Path(checkout).resolve()), Path(folder), *contents)
        with tarfile.open(Path(__file__).with_name(name), "w:xz") as archive:
            for path in sorted(Path(folder).iterdir()):
                archive.add(path, path.name, filter=anonymous)


if __name__ == "__main__":
    write_archive(sys.argv[1], "released_store.tar.xz", FILES, HISTORY, REPORTS)
