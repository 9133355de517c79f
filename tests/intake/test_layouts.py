"""Each form of a sheet gives the records of the clean one, or a problem that says where and why."""

import pytest

from tests.intake.support import problems, read, records

DISC = {"date": "2024-12-15", "part_number": "D", "serial": "007", "csn": "6086", "tsn": "9267.5"}
ON_ENGINE = DISC | {"engine": "0042"}
TITLE = "STATUS,,,\nESN:,0042,Date:,15.Dec.2024\n"
USAGE = "date,engine,hours,cycles,mission\n"


@pytest.mark.parametrize(
    "text",
    [
        "date,part_number,serial,csn,tsn,engine\n2024-12-15,D,007,6086,9267.5,0042",
        " DATE ; Part No. ; Serial Number ; TCSN ; TTSN ; ESN \n15.12.2024; D ;007;6 086;9267,5;0042",
        'sep=|\nDate|PN|SN|CSN|TSN (hrs)|Engine S/N\n\n2024-12-15|D|="007"|6086|9267:30|0042\n|||||\n',
        TITLE + "P/N,S/N,T.S.N.,C.S.N.\nD,007,9267:30,6086",
        "ESN: 0042\nDate: 15 Dec 2024\n\nPartNumber,S/N,TSN,CSN\nFAN MODULE\nD,007,9267.5,6086\n",
        TITLE + "Part,Serial,Time,Cycles\nNo.,No.,since,since\n,,new,new\nD,007,9267.5,6086",
        "Details,,,Values,,\ndate,PN,SN,csn,tsn,engine\n2024-12-15,D,007,6086,9267.5,0042",
        TITLE + "Item,P/N,S/N,TSN,CSN,Warranty cycles\nFan module,,,,,5\n,D,007,9267.5,6086,5",
        "LLP status ESN 0042\nDate:,,,15 Dec 2024\nP/N,S/N,TSN,CSN,Life used (%)\nD,007,9267.5,6086,99",
        "Engine:,CFM56-7B26,S/N:,0042\nDate: 15 Dec 2024\nP/N,S/N,TSN,CSN\nD,007,9267.5,6086",
        "ESN,Model,Date,\n0042,V2500,15 Dec 2024,\nP/N,S/N,TSN,CSN\nD,007,9267.5,6086\nPrepared by:,J Smith",
        TITLE + ",,At delivery,,Current,\nP/N,S/N,TSN,CSN,Hours,Cycles\nD,007,1,1,9267.5,6086",
        TITLE
        + "Item,P/N,S/N,TSN,CSN\nFAN MODULE,,21X,1,1\nDisc,D,007,9267.5,6086\nEngine Limiter,D,007,,9",
        TITLE + ",,Since new,\nP/N,S/N,Hours,Cycles\nD,007,9267.5,6086",
        TITLE + "P/N,S/N,TSN,CSN\n,,(hrs),(cyc)\nD,007,9267.5,6086\nP/N,S/N,TSN,CSN\nTotal,,1,1",
        TITLE + ",,At installation,,Current,\nP/N,S/N,TSN,CSN,TSN,CSN\nD,007,1,1,9267.5,6086",
        TITLE
        + "Identification,,Accumulated,,Remaining\nP/N,S/N,TSN,CSN,Cycles\nD,007,9267.5,6086,5",
    ],
)
def test_forms_of_a_disc_sheet(text):
    (row,) = records(text)
    extras = ("description", "life_limit", "life_remaining")
    assert {name: value for name, value in row.items() if name not in extras} == ON_ENGINE


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(encoding, ending):
    text = (USAGE + "2025-01-01,E1,1,1,Übung\n").replace("\n", ending)
    assert records(text.encode(encoding))[0]["mission"] == "Übung"


def test_utf16_big_endian_with_a_mark_and_a_named_encoding():
    text = USAGE + "2025-01-01,E1,1,1,Cvičení\n"
    assert records(("\ufeff" + text).encode("utf-16-be"))[0]["mission"] == "Cvičení"
    assert records(text.encode("cp1250"), encoding="cp1250")[0]["mission"] == "Cvičení"


def test_what_is_passed_over_is_reported():
    (sheet, reading), _ = read(
        TITLE
        + "Engine TSN:,100,Engine CSN:,50\nZone,P/N,S/N,TSN,CSN\nFAN MODULE,,,,\nDisc,D,007,1,1\nEngine Limiter,,,,9"
    )
    assert sheet.ignored_columns == ["Zone"]
    assert sheet.skipped_rows == ["row 5: FAN MODULE (heading)", "row 7: Engine Limiter (subtotal)"]
    assert (reading.kind, reading.table["row"].to_pylist()) == ("readings", [3])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (USAGE + "2025-01-01,E1,2,5,1,", "row 2: the row has 6 cells"),
        (USAGE + "2025-01-01,E1,1,1,\n\n2025-01-02,E1,1", "row 4: the row has 3 cells"),
        (USAGE + '2025-01-01,E1,1,1,"a\n2025-01-02,E1,1,1,b\n', "row 2: a quotation mark"),
        ('date,engine,hours,cycles,note\n2025-01-01,E,1,1,"\n2025-01-02,E,1,1,"\n', "quotation"),
        (USAGE + "2025-01-01,,1,1,", "row 2, column engine: the row names neither"),
        (USAGE + "2025-01-01,E1,,1,", "row 2, column hours: it is blank"),
        (USAGE + "2025-01-01,1.2E+04,1,1,", "turned this into the number"),
        ("date,engine,hours,cycles,mision\n2025-01-01,E1,1,1,x", "much like mission"),
        ("date,engine,hours,FH,cycles\n2025-01-01,E1,1,2,1", "more than one heading means hours"),
        ("date,hours,engine\n2025-01-01,1,E1", "no column for cycles"),
        ("colour,size\nred,1", "no header names a kind of record"),
        ("", "it is empty"),
        (TITLE + "Week,FH,FC\nW05,100,50", "no column for date"),
        ("Date,ESN,A/C TSN,A/C CSN\n2025-01-01,1,5,5", "no column for tsn, csn"),
        (USAGE + "2025-01-01,-,1,1,", "'-' is not a name"),
        ((USAGE + "2025-01-01,Eü,1,1,").encode() + b"\xfc", "partly UTF-8"),
        (TITLE + "Item,P/N,S/N,TSN,CSN\nFan disc,,,9267,6086", "column serial: it is blank"),
        (TITLE + "P/N,S/N,TSN,CSN\nFD-100,,,", "column serial: it is blank"),
        (TITLE + ",,At installation,\nP/N,S/N,TSN,CSN\nD,007,1,1", "no column for csn"),
        (
            "ESN:,1,Date:,01/02/2025\nP/N,S/N,TSN,CSN\nD,7,1,1",
            "row 1, column date: '01/02/2025' could",
        ),
        ("date,action,serial,engine\n2025-01-01,instal,S1,E1", "Fix: write install"),
        ("date,action,engine\n2025-01-01,install,E1", "installs an engine on nothing"),
        ("date,end_date,engine,depth\n2025-01-02,2025-01-01,E,module", "ends before it begins"),
        ("date,part_type,per_hour,per_cycle\n2025-01-01,Disc,0,0", "would use no life"),
        (
            "date,part_number,serial,method,result,crack_mm\n2025-01-01,D,1,ECI,clear,2",
            "yet crack_mm",
        ),
    ],
)
def test_refusals(text, expected):
    assert any(expected in problem for problem in problems(text)), problems(text)


def test_a_note_over_two_lines_keeps_the_row_numbers():
    text = 'date,engine,hours,cycles,note\n2025-01-01,E1,1,1,"one\ntwo"\n2025-01-02,E1,x,1,\n'
    assert [p.split(":")[0] for p in problems(text)] == ["file.csv, row 3, column hours"]


def test_a_sheet_with_no_engine_is_warned_of():
    (source,), _ = read("Date: 15 Dec 2024\nPlant 0042\nP/N,S/N,TSN,CSN\nD,007,1,1")
    assert "no engine was found for 1 part" in source.warnings[0]


def test_set_and_kind():
    values = {"date": "2024-12-15", "engine": "0042"}
    text = "P/N,S/N,TSN,CSN,Action\nD,007,9267.5,6086,none"
    assert records(text, kind="parts", set=values) == [ON_ENGINE]
    assert "so does the file" in problems(USAGE + "2025-01-01,E1,1,1,", set=values)[0]
    assert "Fix: use mission" in problems(USAGE + "2025-01-01,E1,1,1,", set={"mision": "x"})[0]


@pytest.mark.parametrize(
    "table",
    [
        'P/N,S/N,Cycles B,Limit B,Cycles C,Limit C\nD,1,"5,000","24,900",10000,20100',
        ",,Cycles used,,Life limit,\nP/N,S/N,B,C,B,C\nD,1,5000,10000,24900,20100",
        ",,Rating B,,Rating C,\nP/N,S/N,Used,Limit,Used,Limit\nD,1,5000,24900,10000,20100",
        "P/N,S/N,FC B,FC C,Cycles Limit B,Cycles Limit C\nD,1,5000,10000,24900,20100",
        "P/N,S/N,ratings\nD,1,C=10000/20100;B = 5000.0/24900",
    ],
)
def test_forms_of_ratings(table):
    assert records(TITLE + table)[0]["ratings"] == "B=5000/24900; C=10000/20100"


def test_na_is_never_guessed():
    sheet = TITLE + "P/N,S/N,CSN A,Limit A,CSN B,Limit B\nD,1,7,N/L,10,N/A"
    assert "--na no-limit" in problems(sheet)[0]
    assert records(sheet, na="no-limit")[0]["ratings"] == "A=7; B=10"
    assert "not authorised" in problems(sheet, na="not-authorised")[0]


def test_a_profile_maps_names_units_dates_and_rows():
    profile = """
    kind = "usage"
    columns = { engine = "Motor", hours = "Min" }
    units = { hours = "minutes" }
    date = { year = "J", month = "M", day = "T", hhmm = "Zeit" }
    set = { cycles = "1" }
    leave_out = [{ column = "Art", values = ["test"] }]
    """
    text = "J;M;T;Zeit;Motor;Min;Art\n2025;2;1;905;007;90;\n2025;2;2;;007;;TEST"
    flight = {
        "date": "2025-02-01",
        "time": "09:05:00",
        "engine": "007",
        "hours": "1.5",
        "cycles": "1",
    }
    assert records(text, profile=profile) == [flight]
    assert "needs a column Min" in problems(text.replace("Min", "x"), profile=profile)[0]
