"""Operators' status sheets, in several formats. The figures are worked by hand.

The fan disc has 12,000 cycles of 20,000, and the HPT disc 3,000 of 15,000. With two ratings the
fan disc has 9,000 of 20,000 and 3,000 of 15,000, which is 65% of its life and leaves 7,000; the
HPT disc has 3,000 of 15,000 and none of 12,000.
"""

import pytest

from tests.intake.sheets import WRITERS, grid, in_turn
from tests.intake.support import cycles_left, records

TOP = "ESN|880123|Date|30 Apr 2026\n"
PLAIN = {
    "values under labels": """
        LIFE LIMITED PART LIST
        Engine S/N|TSN|CSN|TSI|CSI|Lowest LLP Remaining|Date
        880123|31000.5|21000|900|500|8000|30-Apr-2026

        No|Description|Part Number|Serial Number|TSN|CSN|Limit|Remaining|Remark
        1|FAN DISK|F-100|A0001|18000|12000|20000|8000|Original
        2|HPT DISK|H-200|B0002|4500|3000|15000|12000|Replaced
    """,
    "values over labels, points for thousands": """
        ENGINE LLPs STATUS REPORT - SUMMARY
        CF6-80C2B6F|880123
        ENGINE MODEL|ESN
        31.000|21.000|30-04-2026
        TSN|CSN|STATUS DATE
        2.899|439
        TSO|CSO

        |||DISK LIMIT|<|TOTAL|<|REMAIN|<
        DESCRIPTION|PART NUMBER|SERIAL NUMBER|HRS|CYCLES|HRS|CYCLES|HRS|CYCLES
        FAN DISK|F-100|A0001||20.000|18.000|12.000||8.000
        HPT DISK|H-200|B0002||15.000|4.500|3.000||12.000
    """,
    "a box for the last shop visit": """
        LIFE LIMITED PARTS STATUS
        Engine Manual 49-22-00 / Revision 12 - 15 Jan 2020
        A/C: ZZ-XYZ - MSN 777
        ESN: 880123|||Last shop visit @
        Date: 30-Apr-26|||TSN|29000|TSSV
        Reason for status: lease return|||CSN|20000|CSSV

        TSN: 31000
        CSN: 21000

        MODULES|Part Number|Serial Number|Life Limit Cycles|CSN at build|CSN total|Available Cycles|Note
        FAN DISK|F-100|A0001|20000|11000|12000|8000|
        HPT DISK|H-200|B0002|15000|2000|3000|12000|
        Checked by|Quality
    """,
    "modules and their overhauls among the parts": """
        LIST OF INTERNAL PARTS FOR DATE 30/04/2026
        Engine|PW4056
        Engine No.|880123
        T.T|31000
        T.C|21000
        T.S.O|900

        |||Total|<|Life Limits|<|Remaining Life|<
        Stage|MFG PN|S/N|Hours|Cycles|Hours|Cycles|Hours|Cycles
        LPC Module|M-1|M0001|31000|21000|T.S.O|900|C.S.O|500
        Hub|F-100|A0001|18000|12000||20000||8000
        1st Disk|H-200|B0002|4500|3000||15000||12000
        PREPARED BY|Records
    """,
    "sentences": """
        ZED ITEMS CONTROL FOR ENGINE CFM56-3C1 S/N:880123 Page No. 1
        ETSN= 31000, ECSN 21000, INST: 14/02/2021
        PROPERTY: ZED PROCESS DATE 30/04/2026
        ENGINE LIFE LIMITED PARTS
        PART NAME|PART NUMBER|SERIAL|T.S.N.|C.S.N.|CYCLES|CYCLES
        ||NUMBER|||LIMIT|REMAIN
        FAN DISK|F-100|A0001|18000|12000|20000|8000
        HPT DISK|H-200|B0002|4500|3000|15000|12000
    """,
    "declared and residual life, dated at the foot": """
        Module Life Limited Parts Summary
        ENGINE TYPE|ENGINE NO.|ENGINE TSN|ENGINE CSN
        RB211 Trent 556-61|880123|31000|21000

        DESCRIPTION|PART NO|SERIAL NO|TSN|CSN|DECLARED LIFE|RESIDUAL LIFE|ATA CHAPTER
        M 01 L.P. COMPRESSOR FAN
        LPC Disc|F-100|A0001|18000|12000|20000|8000|723120
        M 04 H.P. SYSTEM
        HPT Disc|H-200|B0002|4500|3000|15000|12000|724150
        *NOTE: only valid with its stamp
        DATE: 30-Apr-2026
    """,
    "a table of requirements under each part": """
        Component Equipment List Report|30.Apr.2026
        Engine S/N 880123

        ATA|PART NO.|SERIAL NO.|DESCRIPTION|POS.|INST-DATE|TSN|CSN
        72|F-100|A0001|FAN DISK|E1|15.Dec.2011|18000:00|12000
        |REQUIREMENT|DIM|DUE AT|INTERVAL|TSR|EXPECTED|TO GO
        |LIFE LIMIT|C|20'000|20'000|12'000|04.Mar.2038|8'000 (40%)
        72|H-200|B0002|HPT DISK|E1|15.Dec.2011|4500:00|3000
        |REQUIREMENT|DIM|DUE AT|INTERVAL|TSR|EXPECTED|TO GO
        |LIFE LIMIT|C|15'000|15'000|3'000|04.Mar.2040|12'000 (80%)
    """,
    "counters at fitting": """
        L/H Engine S/N: 880123 LLPs
        STATUS IS APPLICABLE ON:|30-Apr-2026||LSV Dated|TFH at LSV
        ENGINE TOTAL FLIGHT HOURS (TFH):|31000:00||19-Jan-2021|29000:00
        ENGINE TOTAL FLIGHT CYCLES (TFC):|21000

        ||||Engine at installation|<|Component at installation|<||
        Part Description|Part Number|Serial Number|Date of Installation|Hours|Cycles|Hours|Cycles|Life Limit|Life Remaining
        FAN DISK|F-100|A0001|19/01/2021|29000|20000|16000|11000|20000|8000
        HPT DISK|H-200|B0002|19/01/2021|26500|18000|0|0|15000|12000
    """,
    "cycles operated since fitting": TOP
    + """
NO|DESCRIPTION|PART NUMBER|SERIAL NUMBER|LIFE LIMIT|CSN @ INSTALL|OPERATED CYCLES|REMAINING CYCLES|REMARK
FAN ASSY PN: M-1 SN: M0001
1|FAN DISK|F-100|A0001|20000|11000|1000|8000|SAME
2|HPT DISK|H-200|B0002|15000|2000|1000|12000|NEW
LOWER LIMITER: 8000
""",
    "a row of units, and a serial date": """
        ESN|880123|Status date|46142

        Description|P/N|S/N|Since new|Since new|Limit|Remaining
        |||(hrs)|(cyc)|(cyc)|(cyc)
        FAN DISK|F-100|A0001|18000|12000|20000|8000
        HPT DISK|H-200|B0002|4500|3000|15000|12000
    """,
    "a row to each unit, said in the cells": TOP
    + """
Description|P/N|S/N|Limit|Total|Remain
FAN DISK|F-100|A0001|0 H|18000:00 H|0 H
|||20000 C|12000 C|8000 C
|||0 D|2038 D|0 D
HPT DISK|H-200|B0002|0 H|4500:00 H|0 H
|||15000 C|3000 C|12000 C
|||0 D|900 D|0 D
""",
    "a row to each unit, with the numbers repeated": TOP
    + """
P/N|S/N|Description|Unit|Interval|Since new|To go
F-100|A0001|FAN DISK|FH||18000|
F-100|A0001|FAN DISK|FC|20000|12000|8000
H-200|B0002|HPT DISK|FH||4500|
H-200|B0002|HPT DISK|FC|15000|3000|12000
""",
    "pairs in one cell": """
        ENGINE MODEL / SERIAL NO : CF6-80C2 / 880123
        Date of Issue : 30 avril 2026
        ENGINE TSN/CSN : 31,000 / 21,000

        Description|P/N / S/N|TSN/CSN|Life Limit|Cycles Left
        LPC ROTOR Module 21X TSN/CSN: 9,000/7,000 TSO/CSO: 900/500
        FAN DISK|F-100 / A0001|18,000/12,000|20,000|8,000*
        HPT DISK|H-200 / B0002|4,500/3,000|15,000|12,000
    """,
    "incoming and outgoing": TOP
    + """
|Incoming|<|<|Outgoing|<|<||
Description|P/N|S/N|CSN|P/N|S/N|CSN|Limit|Remaining
FAN DISK|F-100|A0001|12000|F-100|A0001|12000|20000|8000
HPT DISK|H-100|X0009|14900|H-200|B0002|3000|15000|12000
""",
    "headings that only the sum tells apart": TOP
    + """
Description|P/N|S/N|CSN|CSN|Limit|Remaining
FAN DISK|F-100|A0001|11000|12000|20000|8000
HPT DISK|H-200|B0002|2000|3000|15000|12000
""",
    "the aircraft's totals first": """
        A/C Reg|ZZ-XYZ|TSN|52000|CSN|33000
        Engine S/N|880123|TSN|31000|CSN|21000
        Install date|14.02.2021|Print date|02.05.2026|As of|30.04.2026

        Nomenclature|Part No|Ser. No|TT|TC|Max Cycles|Cyc. Rem.
        FAN DISK|F-100|A0001|18000|12000|20000|8000
        HPT DISK|H-200|B0002|4500|3000|15000|12000
    """,
    "aircraft and engine side by side": """
        AIRCRAFT|<|ENGINE|<
        Registration|ZZ-XYZ|Model|CFM56-7B26
        Serial No.|777|Serial No.|880123
        TSN|52000|TSN|31000
        CSN|33000|CSN|21000
        Date|30. April 2026

        IIN|Designation|Part Number|Serial Number|HSN|CSN|Limit Cycles|Remaining Cycles
        211|FAN DISK|F-100|A0001|18 000|12 000|20 000|8 000
        522|HPT DISK|H-200|B0002|4 500|3 000|15 000|12 000
    """,
    "the engine as the first row": """
        Master Tracking List 12|30-Apr-2026

        Pos|Description|P/N|S/N|TT|TC|TSC|CSC|Cycles Limit|Cycles Remain|Category
        72-00|ENGINE|CFM56-3C1|880123|31000|21000|31000|21000|N/A|N/A|ENG
        72-21|FAN DISK|F-100|A0001|18000|12000|18000|12000|20000|8000|LLP
        72-52|HPT DISK|H-200|B0002|4500|3000|4500|3000|15000|12000|LLP
        73-11|FUEL PUMP|P-9|C0003|||||N/A|N/A|ACC
    """,
    "a note that names another engine": TOP
    + """
Description|P/N|S/N|CSN|Limit|Remaining
FAN DISK|F-100|A0001|12000|20000|8000
Note: came with ESN 770001 on 14 Feb 2021
Robbed from ESN 770002
HPT DISK|H-200|B0002|3000|15000|12000
""",
    "a header to each module": TOP
    + """
FAN MODULE
Description|P/N|S/N|CSN|Limit|Remaining
FAN DISK|F-100|A0001|12000|20000|8000

HPT MODULE|S/N|M0007
Description|P/N|S/N|Limit|CSN|Remaining
HPT DISK|H-200|B0002|15000|3000|12000
""",
}
RATED = {
    "total cycles at each rating": """
        Life Limited Parts for: PW4056 (-3)
        Eng s/n: 880123|ENG. WORK RECORD NO.: 5501
        TSN: 31000.00
        CSN: 21000|TSO : 900.06
        Date: 30/04/2026

        |||||Total Cycles|<|Cycles Limit|<|Remaining Cycles|<
        Description|P/N|S/N|TSN|CSN|PW4056 (-3)|PW4060 (-3)|PW4056 (-3)|PW4060 (-3)|PW4056 (-3)|PW4060 (-3)
        LPC MODULE|M-1|M0001|31000|21000||||||
        FAN DISK|F-100|A0001|18000|12000|9000|3000|20000|15000|7000|5250
        HPT DISK|H-200|B0002|4500|3000|3000|0|15000|12000|12000|9600
    """,
    "categories": TOP
    + """
|||Cat A|<|<|Cat B|<|<
Description|P/N|S/N|Cycles|Limit|Remaining|Cycles|Limit|Remaining
FAN DISK|F-100|A0001|9000|20000|7000|3000|15000|5250
HPT DISK|H-200|B0002|3000|15000|12000|-|12000|9600
""",
    "thrusts": TOP
    + """
Description|P/N|S/N|CSN|CSN 23.5K|CSN 27K|Life Limit 23.5K|Life Limit 27K|Cycles Remaining
FAN DISK|F-100|A0001|12000|9000|3000|20000|15000|5250
HPT DISK|H-200|B0002|3000|3000|0|15000|12000|9600
""",
    "thrusts as bare numbers": TOP
    + """
Description|P/N|S/N|Cycles used|<|Life limit|<|Remaining|<
|||24000|27000|24000|27000|24000|27000
FAN DISK|F-100|A0001|9000|3000|20000|15000|7000|5250
HPT DISK|H-200|B0002|3000|0|15000|12000|12000|9600
""",
    "a row to each rating": TOP
    + """
Description|P/N|S/N|CSN|Rating|Cycles used|Limit|Remaining
FAN DISK|F-100|A0001|12000|5B4|9000|20000|7000
||||5B3|3000|15000|5250
HPT DISK|H-200|B0002|3000|5B4|3000|15000|12000
""",
    "a prorated count": TOP
    + """
ITEM|IIN|DESCRIPTION|P/N|S/N|TSN|CSN|P.CSN|LIMIT|REMAINING
1|A101|FAN DISK|F-100|A0001|18,000|12,000|13,000|20,000|7,000
2|A502|HPT DISK|H-200|B0002|4,500|3,000|3,000|15,000|12,000
""",
    "one count, and limits by rating": TOP
    + """
Description|P/N|S/N|CSN|Limit 7B24|Limit 7B27|Remaining 7B24|Remaining 7B27
FAN DISK|F-100|A0001|12000|20000|15000|7000|5250
HPT DISK|H-200|B0002|3000|15000|12000|12000|9600
""",
}


def summary(rows):
    return [
        (r["date"], r["engine"], r["part_number"], r["serial"], cycles_left(r), r.get("doubt"))
        for r in rows
        if "serial" in r
    ]


@pytest.mark.parametrize(("name", "form"), in_turn([*PLAIN, *RATED]))
def test_a_layout(name, form):
    text = (PLAIN | RATED)[name]
    rows = records(WRITERS[form](grid(text.rstrip(" "))))
    assert summary(rows) == [
        ("2026-04-30", "880123", "F-100", "A0001", 8000 if name in PLAIN else 7000, None),
        ("2026-04-30", "880123", "H-200", "B0002", 12000, None),
    ]
    parts, readings = (
        rows[:1] + [r for r in rows[1:] if "serial" in r],
        [r for r in rows if "serial" not in r],
    )
    assert [part.get("csn") for part in parts] in (
        ["12000", "3000"],
        [None, None] * (name in RATED),
    )
    if "18000" in text.replace(",", "").replace(" ", "").replace(".", ""):
        assert [part["tsn"] for part in parts] == ["18000", "4500"]
    has_totals = "21000" in text.replace(",", "").replace(".", "")
    assert [(r["csn"], r["tsn"][:5]) for r in readings] == [("21000", "31000")] * has_totals


TWINS = {
    "one under the other": """
        Status date|30 Apr 2026
        ESN|880123|CSN|21000
        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000

        ESN|880124|CSN|9000
        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0002|9000|20000|11000
    """,
    "banners": """
        Status date|30 Apr 2026
        Description|P/N|S/N|CSN|Limit|Remaining
        ENGINE S/N 880123 CSN 21000
        FAN DISK|F-100|A0001|12000|20000|8000
        ENGINE S/N 880124 CSN 9000
        FAN DISK|F-100|A0002|9000|20000|11000
    """,
    "side by side": """
        Status date|30 Apr 2026
        |Engine 1|Engine 2
        ESN|880123|880124
        CSN|21000|9000

        Position|Description|P/N|S/N|CSN|Limit|Remaining
        LH|FAN DISK|F-100|A0001|12000|20000|8000
        RH|FAN DISK|F-100|A0002|9000|20000|11000
    """,
    "a table of engines": """
        Status date|30 Apr 2026

        Position|ESN|Model|CSN
        1|880123|PW127F|21000
        2|880124|PW127F|9000

        Eng|Description|P/N|S/N|Part CSN at fit|Engine CSN at fit|Limit
        1|FAN DISK|F-100|A0001|11000|20000|20000
        2|FAN DISK|F-100|A0002|0|0|20000
    """,
    "a row for each engine": """
        Status date|30 Apr 2026
        Description|P/N|S/N|CSN|Limit|Remaining
        ENGINE|PW127F|880123|21000||
        FAN DISK|F-100|A0001|12000|20000|8000
        ENGINE|PW127F|880124|9000||
        FAN DISK|F-100|A0002|9000|20000|11000
    """,
}


@pytest.mark.parametrize(("name", "form"), in_turn(TWINS))
def test_two_engines(name, form):
    rows = records(WRITERS[form](grid(TWINS[name].rstrip(" "))))
    assert summary(rows) == [
        ("2026-04-30", "880123", "F-100", "A0001", 8000, None),
        ("2026-04-30", "880124", "F-100", "A0002", 11000, None),
    ]
    totals = {row["engine"]: row["csn"] for row in rows if "serial" not in row}
    assert totals == {"880123": "21000", "880124": "9000"}
