"""A file is refused for what its reading would leave unread, and for nothing harmless."""

from dataclasses import replace

import pytest

from fleetrisk.intake.known_names import KnownNames
from fleetrisk.intake.options import Options
from fleetrisk.intake.records.reading import read_sheet
from fleetrisk.intake.sheet import Note, Sheet, Unreadable
from tests.intake.sheets import grid
from tests.intake.support import events, problems, read

TITLE = "ESN: 880123,Date: 30-Apr-2026\n\n"
HEADER = "Description,P/N,S/N,CSN,Life Limit"
ROWS = ["FAN DISK,F-100,A0001,12000,20000", "HPT DISK,H-200,B0002,3000,15000"]
FLIGHT = "Date,A/C Reg,Flight Hours,Cycles,{}\n13-Jun-2026,ZZ-ABC,2,1,{}"
VISIT = "ESN,Induction Date,Workscope,Findings\n880123,08-Jun-2026,Overhaul,{}"


def sheet(heading, cell):
    return f'{TITLE}{HEADER},{heading}\n{ROWS[0]},\n{ROWS[1]},"{cell}"'


def with_line(line):
    return "\n".join([TITLE + HEADER, *ROWS, "", line])


def footnoted(mark, line):
    return f'{sheet("Remarks", mark)}\n\n"{line}"'


CHANGE = "Date,ESN,Action,P/N,S/N,Remarks\n14-Jun-2026,1,Removed,H,B2,{}\n14-Jun-2026,1,Installed,H,B9,{}"
LOWER_LIMITS = [
    "Life limit is now 12000 cycles",
    "Restricted to 14,000 FC",
    "Not to exceed 14k CSN",
    "Max 14000cyc after blend repair",
    "To be retired at 13000 CSN per AD 2025-12-03",
    "Life limit: 20000 hours",
    "Retire at 14000 CSN or next shop visit",
    "Limited to 14000 cycles pending inspection",
    "Life expires at 14100 cycles",
    "Limit 2000",
    "Usable life 14000",
    "Only 500 cycles remaining per AD",
    "Repair 012 limits further service to 1000 cycles",
    "Good for 500 more cycles",
    "Add 1200 cycles for an undocumented period",
    "AD 2025-11-04 requires removal of the disk before 14000 CSN",
    "Life penalty 3000 cycles (overspeed)",
    "Must be replaced within 200 cycles",
]
REFUSED = [
    *((sheet("Remarks", words), "cut in life") for words in [*LOWER_LIMITS, "Life expired"]),
    *((footnoted("*", f"* {words}"), "cut in life") for words in LOWER_LIMITS),
    *((CHANGE.format("", f'"{words}"'), "cut in life") for words in LOWER_LIMITS),
    (with_line("Note: AD 2025-12-03 lowers the life of P/N H-200 to 9000 cycles"), "cut in life"),
    (with_line("Note: A0001 limited to 15000 cycles"), "cut in life"),
    (
        "Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,For 500 cycles only",
        "cut in life",
    ),
    (footnoted("Note 1", "Note 1: unserviceable, awaiting replacement"), "rejection"),
    (footnoted("(a)", "(a) = part not airworthy since the inspection of 28 June"), "rejection"),
    (with_line("* Scrapped on 28 June 2026 under report 4471"), "rejection"),
    (
        "Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,*\n\n* Later rejected at the dimensional check",
        "rejection",
    ),
    (sheet("Remarks", "Previous disk found cracked"), "crack"),
    (with_line("When inspected the HPT disk was found cracked and must be replaced"), "crack"),
    (sheet("Remarks", "Awaiting replacement for unserviceable disk"), "rejection"),
    (sheet("Remarks", "Replacement for rejected disk on order"), "rejection"),
    (with_line("All limits above are to be reduced by 10% in a harsh climate"), "cut in life"),
    (f"Life limit: 5000 cycles\n\n{CHANGE.format('', '')}", "cut in life"),
    (sheet("Expiry Date", "20-Apr-2026"), "life ended"),
    (sheet("Disposition", "Refer to OEM"), "rejection"),
    (CHANGE.format("Limited to 14100 cycles", ""), "cut in life"),
    (with_line("Note: fan disk life limit reduced to 15000"), "cut in life"),
    (with_line("HPT disk life limit reduced to 9000; fan disk stays at 20000"), "cut in life"),
    (with_line("HPT disk limited to 8000 cycles"), "cut in life"),
    (sheet("Remarks", "Previous disk rejected; this one is unserviceable too"), "rejection"),
    (CHANGE.format("", "Replaces cracked disk"), "crack"),
    (FLIGHT.format("Remarks", "CNCL"), "voiding"),
    (sheet("Remarks", "Crack 2 mm at bore"), "crack"),
    (sheet("Remarks", "Crack in bolt hole"), "crack"),
    (sheet("Remarks", "Life limit reduced to 9000 by AD 2026-04-11"), "cut in life"),
    ("Date,ESN,Action,P/N,S/N,Remarks\n14-Jun-2026,1,Install,H,B9,Replaces B0002", "removal"),
    ("Date,P/N,S/N,FPI result,ECI\n14-Jun-2026,H,B2,Pass,Indication", "not plainly clear"),
    (sheet("Remarks", "Life limit reduced from 15,000 to 9,000"), "cut in life"),
    (sheet("Last inspection result", "Rejected"), "rejection"),
    (sheet("Life status", "Scrapped"), "rejection"),
    (sheet("Action taken", "Reject"), "rejection"),
    ("Date,P/N,S/N,Method,Result,Maintenance action\n14-Jun-2026,H,B2,FPI,Pass,Scrap", "rejection"),
    (sheet("Remarks", "Limited to 12,500 cycles per AD 2026-11-04"), "cut in life"),
    (sheet("Remarks", "Must be removed before 12500 CSN"), "cut in life"),
    (sheet("Remarks", "ECI indication at bore"), "not plainly clear"),
    (with_line("Note: HPT disk life limit reduced to 12500"), "cut in life"),
    (with_line("Note: HPT disk rejected at ECI"), "rejection"),
    (VISIT.format("HPT disk rejected"), "rejection"),
    (VISIT.format("S/N B0002 cracked"), "crack"),
    (VISIT.format("HPT front air seal cracked"), "crack"),
    (VISIT.format("GWN0A111 removed and GWN0A999 fitted"), "removal"),
    ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,Disregard", "voiding"),
    (sheet("Condition", "Rejected"), "rejection"),
    (sheet("Disposition", "Scrap"), "rejection"),
    (sheet("Findings", "Linear indication"), "rejection"),
    (sheet("Serviceable", "N"), "rejection"),
    (sheet("Cracked?", "Y"), "crack"),
    (sheet("Status", "Removed"), "removal"),
    (sheet("Remarks", "Removed from 880123"), "removal"),
    (sheet("Removal Date", "14-Apr-2026"), "removal"),
    (sheet("Installed", "No"), "removal"),
    (sheet("Scrapped", "X"), "rejection"),
    (sheet("", "cracked"), "crack"),
    (sheet("Replacement S/N", "B0009"), "serial 'B0009'"),
    (sheet("ESN 2", "880456"), "engine '880456'"),
    (sheet("Counters as of", "31-Jan-2026"), "date '31-Jan-2026'"),
    (f"{TITLE}{HEADER}\nHPT DISK (CRACKED),H-200,B0002,3000,15000", "crack"),
    (with_line("Note: B0002 was found cracked on 29 April"), "crack"),
    (with_line("Note: B0002 removed on 29 April"), "removal"),
    (f"{TITLE}{HEADER}\n{ROWS[0]}\nREMOVED PARTS\n{ROWS[1]}", "removal"),
    (f"VOID\n{with_line('')}", "voiding"),
    (FLIGHT.format("Remarks", "Entered in error"), "voiding"),
    (FLIGHT.format("Remarks", "HPT disc crack found on turnaround"), "crack"),
    ("Date,A/C,Hours,,Cycles\n13-Jun-2026,ZZ-ABC,2,45,1", "minutes"),
    ("ESN: 880123,Date: 30-Apr-2026\n\nP/N,S/N,TSN,TSN Minutes,CSN\nH,B2,4500,45,3000", "minutes"),
    ("Date,Event,ESN,P/N,S/N,Remarks\n14-Jun-2026,Install,880123,H,B9,found cracked", "crack"),
    ("Date,P/N,S/N,Method,Result,Status\n14-Jun-2026,H,B2,FPI,Pass,Void", "voiding"),
    ("ESN,Induction Date,Workscope,Status\n880123,08-Jun-2026,Overhaul,Cancelled", "voiding"),
    ("date,part_number,serial,method,result,findings\n2026-06-14,H,B2,FPI,clear,crack", "crack"),
]
HARMLESS = [
    sheet("Remarks", "Previous disk rejected at SV2"),
    sheet("Remarks", "Life limit increased from 12000 to 15000 per ESM Rev 62"),
    sheet("Remarks", "Replaced at 8000 CSN in 2021"),
    sheet("Remarks", "Life remaining 12000 cycles"),
    sheet("Remarks", "Inspection limit 6000 cycles per SB 72-1033"),
    sheet("Remarks", "Max speed 10500 rpm"),
    sheet("Remarks", "Replace in 2031"),
    sheet("Remarks", "Derated to 12K"),
    footnoted("(2)", "(2) Engine removal is planned for 2026-06-30 for this part."),
    footnoted("(1)", "(1) Installed at the 2023 shop visit; previous seal scrapped."),
    footnoted("*", "* Replaced at last shop visit, old part scrapped"),
    "Date,P/N,S/N,Method,Result\n14-Jun-2026,H,B2,FPI,Pass\n\nAny crack is cause for rejection.",
    sheet("Remarks", "Limits the engine to 12000 cycles"),
    sheet("Remarks", "Previous limit 13600"),
    sheet("Remarks", "Replaced life expired disk at SV2"),
    sheet("Remarks", "Only 12000 cycles left"),
    sheet("Expiry Date", "20-Apr-2031"),
    sheet("Remarks", "Limit increased by 5000 cycles per SB 72-0123"),
    sheet("Remarks", "Life history see folder 1234"),
    f"LLP Life Status MSN 3456\n{with_line('')}",
    with_line("First limiter: fan disk 8000 cycles"),
    with_line("Engine life is limited by the fan disk to 8000 cycles"),
    with_line("LLP life available: 8000 cycles"),
    with_line("Any part found cracked must be reported to the maker."),
    with_line("* = scrapped or rejected at an earlier shop visit"),
    with_line("Note: engine removed unserviceable after a bird strike"),
    f"LIFE LIMITED PARTS (LLP) OF 880123 AT 22000 LB\n{with_line('')}",
    footnoted("*", "* Life limit 15000 cycles per AD 2025-12-03"),
    CHANGE.format("Rejected at FPI", "Replaces rejected disk"),
    CHANGE.format("Life limit 20000 cycles", "Life limit 20000 reached"),
    sheet("Work Order", "WO-5501"),
    sheet("Remarks", "No cracks"),
    sheet("Remarks", "Removed from ESN 770002"),
    sheet("Remarks", "Life limit reduced to 15,000 by AD 2026-04-11"),
    FLIGHT.format("Remarks", "Wheel hub cracked"),
    FLIGHT.format("To", "CNX"),
    sheet("Station", "BER"),
    sheet("Remarks", "Scrap at 15,000 cycles"),
    with_line("Note: HPT disk life limit reduced to 15000"),
    with_line("No disk listed has been removed from an engine that failed"),
    VISIT.format("HPT blades cracked; bearing failure; removed from N123AB"),
    "Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,Released from quarantine",
    with_line("* Hard life ** Revised life"),
    f"{TITLE}ESN,TSN,CSN,Avg FH/Day\n880123,900,400,8.5",
    sheet("Task", "Scrap"),
    f"{TITLE}P/N,S/N,CSN,Task,Interval,Remaining\nH,B2,700,INSPECTION,300,260\nH,B2,700,SCRAP,3000,2300",
    sheet("Condition", "Overhauled"),
    sheet("Cracked?", "N"),
    sheet("Planned Removal Date", "14-Apr-2030"),
    sheet("Removal Date", "14-Apr-2030"),
    sheet("Previous ESN", "770002"),
    sheet("Form 1 Date", "14-Feb-2021"),
    sheet("Counters as of", "30-Apr-2026"),
    with_line("No part has been removed from an engine that had an accident or a failure."),
    f"ENGINE REMOVAL LLP STATUS\n{with_line('')}",
    FLIGHT.format("Remarks", "Rejected take-off"),
    FLIGHT.format("Remarks", "Windshield cracked"),
    FLIGHT.format("Delay Minutes", "45"),
    FLIGHT.format("Date Entered", "15-Jun-2026"),
]


@pytest.mark.parametrize(("text", "what"), REFUSED)
def test_what_would_change_a_part_refuses_the_file(text, what):
    (problem,) = problems(text)
    assert what in problem.partition("Fix:")[0]
    assert "--set" not in problem


@pytest.mark.parametrize("text", HARMLESS)
def test_what_would_not_passes(text):
    assert problems(text) == []


def test_an_ignored_crack_passes_with_a_warning_but_not_by_a_standing_instruction():
    text = sheet("Remarks", "cracked")
    sources, found = read(text, ignore=("Remarks",))
    assert (found, "was ignored, though" in sources[0].warnings[-1]) == ([], True)
    assert "crack" in problems(text, ignore=("Remarks",), is_standing=True)[0]
    ignoring = 'kind = "parts"\nignore = ["Remarks"]'
    assert "crack" in problems(text, profile=ignoring)[0]
    assert problems(sheet("Remarks", "removed"), profile=ignoring) == []
    assert problems(with_line("Note: B0002 removed"), ignore=("row 7",)) == []


def test_whoever_ignores_a_column_is_shown_all_that_it_says():
    text = (
        f"{TITLE}{HEADER},Remarks\n{ROWS[0]},Mating disk rejected\n{ROWS[1]},Limited to 9000 cycles"
    )
    others = "In that column too, row 5 says 'Limited to 9000 cycles'"
    assert others in problems(text)[0]
    for way in ({"ignore": ("Remarks",)}, {"profile": 'kind = "parts"\nignore = ["Remarks"]'}):
        sources, found = read(text, **way)
        assert (found, others in sources[0].warnings[-1]) == ([], True)


def test_an_ignored_column_of_limits_passes_only_while_it_is_no_lower():
    text = (
        "Date,ESN,Action,P/N,S/N,CSN,Life Limit,AD Limit\n14-Jun-2026,1,Installed,H,B9,0,20000,{}"
    )
    ignoring = {"ignore": ("AD Limit",), "is_standing": True}
    assert problems(text.format(20000), **ignoring) == []
    assert "cut in life" in problems(text.format(5000), **ignoring)[0]


def test_a_titled_log_of_inspections_is_no_status_sheet_for_its_limits():
    text = """
        Piece part inspection summary

        Date,P/N,S/N,CSN,Life Limit,Disposition
        14-Jun-2026,H-200,B0002,3000,15000,Serviceable
    """
    assert "--ignore 'Life Limit'" in problems(text)[0]
    assert events(text, ignore=("Life Limit",))[0].endswith("clear csn=3000")


def test_a_second_column_may_repeat_a_sheets_verdict():
    text = f"{TITLE}{HEADER},Disposition,Comments\n{ROWS[1]},Scrap,Rejected for wear"
    profile = 'kind = "parts"\ncolumns = { verdict = "Disposition" }'
    assert "2026-04-30 H-200 B0002 rejected" in events(text, profile=profile)


def test_no_standing_instruction_passes_over_a_cut_in_life():
    text = sheet("Remarks", "Life limit reduced to 9000")
    assert "cut in life" in problems(text, ignore=("Remarks",), is_standing=True)[0]


@pytest.mark.parametrize("words", ["Linear indication", "No longer fitted", "Restricted to 900 FC"])
def test_one_remark_is_found_among_thousands(words):
    rows = [f"DISK,H-200,B{n},3000,15000,Card {n}" for n in range(5100)]
    text = "\n".join([f"{TITLE}{HEADER},Remarks", *rows, f"DISK,H-200,C1,3000,15000,{words}"])
    assert words in problems(text)[0]


def test_a_sheets_verdict_once_named_grounds_its_part():
    profile = 'kind = "parts"\ncolumns = { verdict = "Remarks" }'
    found = events(sheet("Remarks", "Crack at bore"), profile=profile)
    assert (len(found), "2026-04-30 H-200 B0002 crack" in found) == (3, True)
    assert "removal" in problems(sheet("Remarks", "Removed"), profile=profile)[0]
    assert len(events(sheet("Remarks", "Previous disk rejected"), profile=profile)) == 2
    for unclear in ("Hold - linear indication", "Mating disc cracked"):
        assert "not plainly" in problems(sheet("Remarks", unclear), profile=profile)[0]


@pytest.mark.parametrize(
    "text",
    [
        "Logged,ESN,P/N,S/N,CSN\n14-Jun-2026,880123,H-200,B0002,3000",
        "Install Date,ESN,P/N,S/N,CSN\n14-Feb-2021,880123,H-200,B0002,0",
        "Occurred,ESN,P/N,S/N,Method,Result\n14-Jun-2026,880123,H-200,B0002,FPI,Pass",
    ],
)
def test_rows_with_dates_of_their_own_are_never_told_to_take_one_date(text):
    (problem,) = problems(text)
    assert "--set date" not in problem
    if "Install" not in text:
        assert "date '14-Jun-2026'" in problems(text, set={"date": "2026-06-30"})[0]


def test_a_comment_on_a_parts_row_is_searched():
    plain = Sheet.of_rows(None, grid(with_line("").replace(",", "|")))

    def reading(text):
        noted = replace(plain, notes=[Note(4, "the comment on cell C5", text)])
        return read_sheet("f", noted, Options(), None, lambda texts: KnownNames())

    assert len(reading("Checked against the card").sources) == 1
    with pytest.raises(Unreadable, match="comment on cell C5 says 'Rejected at FPI'"):
        reading("Rejected at FPI")


def test_a_tab_that_is_not_understood_is_searched(tmp_path):
    import xlsxwriter

    def workbook(*other_rows):
        with xlsxwriter.Workbook("book.xlsx") as book:
            for name, rows in {
                "LLP": grid(with_line("").replace(",", "|")),
                "More": other_rows,
            }.items():
                tab = book.add_worksheet(name)
                for line, row in enumerate(rows):
                    tab.write_row(line, 0, row)
        return tmp_path / "book.xlsx"

    assert problems(workbook(["Codes"], ["crack"], ["reject"])) == []
    cracked = workbook(["Quoi", "Hvad", "Hvorfor"], ["H-200", "B0002", "crack at bore"])
    assert "[More], row 2" in problems(cracked)[0]
    assert problems(cracked, ignore=("More",)) == []
    for note in ("B0002 is cracked", "B0002 was rejected", "B0002 is limited to 9000 cycles"):
        assert note in problems(workbook(["Notes"], [note]))[0]
    assert problems(workbook(["Notes"], ["B0002 is limited to 15000 cycles"])) == []
