"""Logs of changes, inspections and visits. Expected values: what a clerk would read in each."""

import pytest

from tests.intake.kept_logs import ABROAD, CLEAR, LOGS, OFF, ON
from tests.intake.sheets import WRITERS, grid, in_turn
from tests.intake.support import KNOWN, events, problems, read


def written(text, form="csv"):
    return WRITERS[form](grid(text.rstrip(" ")))


@pytest.mark.parametrize(("name", "form"), in_turn(LOGS))
def test_a_log(name, form):
    text, wanted = LOGS[name]
    assert events(written(text, form), known=KNOWN) == sorted(wanted)


@pytest.mark.parametrize("language", ABROAD)
def test_a_log_in_another_language(language):
    text, wanted = ABROAD[language]
    assert events(written(text), known=KNOWN) == sorted(wanted)


@pytest.mark.parametrize(
    ("text", "asked"),
    [
        ("Date,ESN,P/N,S/N In,S/N Out\n14-Jun-2026,880123,H-200,B0002,B0009", "which part came off"),
        ("Date,Action,ESN,P/N,S/N\n14-Jun-2026,Remove,1,H,B2\n14-Jun-2026,Loan,1,H,B2", "'Loan'"),
        ("Date,Action,P/N,S/N,NHA\n14-Jun-2026,Install,H-200,B0009,X999", "X999, is no engine"),
        ("Date,Event,ESN,Description,S/N\n14-Jun-2026,Removal,880123,HPT DISK,", "it is blank"),
        ("P/N,S/N,ESN,Date On,Date Off,CSN Off\nH,B2,1,14-Feb-2021,14-Jun-2026,5\nH,B3,1,14-Feb-2021,,9", "it is blank"),
        ("A/C,Pos,ESN,Install Date\nLeased out,1,880123,14-Jun-2026", "may be no aircraft"),
        ("Date,A/C,ESN,P/N,S/N Off,S/N On\n14-Jun-2026,ZZ-ABC,880123,,,", "it is blank"),
        ("A/C,ESN,Install Date\nZZ-ABC,1,14-Jun-2026\n\nESN,Date,Event,Job\n2,15-Jun-2026,Sold,5", "another table"),
        ("AD Number,Effective Date,P/N,S/N,Action\n2026-12,15-Jun-2026,H,B2,Remove", "is to be done"),
        ("PLANNED REMOVALS\n\nESN,P/N,S/N,Removal Date\n1,H,B2,14-Jun-2026", "is to be done"),
        ("Date,Action,ESN,P/N,S/N,Status\n14-Jun-2026,Remove,1,H,B2,Planned", "may not have happened"),
        ("Date,ESN,P/N,S/N Off,S/N On,Remarks\n14-Jun-2026,1,H,B2,B9,Not done", "may not have happened"),
        ("Planned Date,ESN,P/N,S/N Off,S/N On\n14-Jun-2026,1,H,B2,B9", "is to be done"),
        ("Date,Engine,P/N,S/N Off,S/N On\n14-Jun-2026,#1,H,B2,B9", "not an engine's serial"),
        ("Date,ESN,Action,P/N,S/N\n14-Jun-2026,880-123,Install,H,B9", "write 880123"),
        ("Date,ESN,P/N,S/N Off,S/N On,Reason\n14-Jun-2026,1,H,B2,B9,ECI indication", "fit for use"),
        ("Date,ESN,Action,P/N,S/N,Cycles Remaining\n14-Jun-2026,1,Install,H,B9,50", "life of a part"),
        ("Date,P/N,S/N,Method,Result,No. of indications\n14-Jun-2026,H,B2,FPI,OK,3", "not plainly"),
        ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,Mating disk cracked", "not plainly"),
        ("Parts to be removed\nDate,ESN,P/N,S/N\n14-Jun-2026,1,H,B2", "is to be done"),
        ("Report: Planned removals\nDate,ESN,P/N,S/N\n14-Jun-2026,1,H,B2", "is to be done"),
        ("Date,ESN,P/N,S/N,CSN,Life limit,Operation\n14-Jun-2026,1,H,B2,1,900,Scrap", "--kind parts"),
        ("Removal Date,ESN,P/N,S/N,Remarks\n14-Jun-2026,1,H,B2,To be removed at next SV", "may not have"),
        ("Date,P/N,S/N,CSN,Life limit,Method,Result\n14-Jun-2026,H,B2,1,15000,FPI,Pass", "life of a part"),
        ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,To be scrapped", "not plainly"),
        ("Date,ESN,P/N,S/N Off,S/N On\n14-Jun-2026,880123,H,B2,TBA", "not a serial"),
        ("Date,Action,ESN,P/N,S/N\n14-Jun-2026,I,880123,H,B2\n14-Jun-2026,-,880123,H,B3", "action"),
        ("Date,P/N,S/N,Method,Result,Indication length\n14-Jun-2026,H,B2,FPI,Pass,2.5", "not plainly"),
        ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,OK,Subject to OEM reply", "not plainly"),
        ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,OK,Replaces rejected disk", "not plainly"),
        ("A/C,Pos,ESN\nZZ-ABC,1,880123", "--set date="),
        ("ESN,Induction Date,Workscope\n880123,08-Jun-2026,HPT overhaul", "how far the engine"),
        ("ESN,Induction Date,Workscope\n880123,08-Jun-2026,Repair", "how far the engine"),
        ("ESN,Induction Date,Release Date\n880123,08-Jun-2026,18-Jun-2026", "how deep each went"),
        ("Date,P/N,S/N,Method,Result\n14-Jun-2026,H,B2,FPI,", "it is blank"),
        ("Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,Pass,ECI pending", "not plainly"),
        ("NDT LOG\nReport Date,30-Jun-2026\n\nP/N,S/N,Method,Result\nH,B2,FPI,Pass", "no column for date"),
    ],
)  # fmt: skip
def test_what_is_not_plain_is_asked(text, asked):
    assert asked in problems(text, known=KNOWN)[0]


def test_a_counter_that_could_be_either_parts_or_the_engines_is_not_taken():
    text = "Date,ESN,CSN,P/N,S/N Off,S/N On\n14-Jun-2026,880123,21002,H-200,B0002,B0009"
    sources, _ = read(text, known=KNOWN)
    assert events(text, known=KNOWN) == sorted([OFF, ON])
    assert "were not read: CSN" in sources[0].warnings[0]


def test_a_fitting_to_an_engine_that_no_record_names_is_warned_of():
    text = "Date,ESN,Action,P/N,S/N,Cycles\n14-Jun-2026,880132,Install,H-200,B0009,900"
    (source,), _ = read(text, known=KNOWN)
    assert ["880132" in source.warnings[0], "Cycles" in source.warnings[1]] == [True, True]


def test_a_verdict_that_was_explained_as_nothing_gives_no_record():
    text = "Date,P/N,S/N,Method,Result\n14-Jun-2026,H,B2,FPI,Hold\n14-Jun-2026,F-100,A0001,FPI,Sat."
    assert events(text, profile='kind = "inspections"\nwords = { Hold = "nothing" }') == [CLEAR]


def test_a_remark_that_was_explained_as_clear_clears_no_row():
    text = "Date,P/N,S/N,Method,Result,Remarks\n14-Jun-2026,H,B2,FPI,,Go"
    assert problems(text, profile='kind = "inspections"\nwords = { Go = "clear" }')


def test_a_dated_sheet_with_a_disposition_keeps_its_limit():
    text = (
        "Date,ESN,P/N,S/N,CSN,Life limit,NDT,Disposition\n14-Jun-2026,1,H,B2,90,100,FPI,Serviceable"
    )
    assert events(text) == ["2026-06-14 H B2 csn=90 1 life_limit=100"]


def test_failed_is_unfit_in_the_trade_and_failed_in_service_in_our_own_words():
    trade = "Date,P/N,S/N,Method,Result\n2026-06-14,H-200,B0002,FPI,Failed"
    own = "date,part_number,serial,method,result\n2026-06-14,H-200,B0002,,failed"
    assert events(trade) == ["2026-06-14 H-200 B0002 FPI rejected"]
    assert events(own) == ["2026-06-14 H-200 B0002 failed"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("Date,A/C,Pos,ESN,TSN,CSN\n14-Jun-2026,ZZ-ABC,1,880123,31000,21002", "readings"),
        ("From,To,A/C,ESN,Hours,Cycles\n01-Jun-2026,30-Jun-2026,ZZ-ABC,880123,90,60", "usage"),
        ("Month,ESN,A/C,Install Date,FH,FC\nJun 2026,880123,ZZ-ABC,14-Feb-2021,90,60", "usage"),
        ("ESN: 880123,Date: 14-Jun-2026\n\nP/N,S/N,Install Date,CSN\nH-200,B0002,14-Feb-2021,3002", "parts"),
        ("LLP STATUS AT REMOVAL\n\nDate,ESN,P/N,S/N,CSN\n14-Jun-2026,880123,H-200,B0002,3002", "parts"),
        ("ESN: 1001,Date: 14-Jun-2026\nLAST SHOP VISIT\nDate,TSN,CSN\n14-Feb-2021,9,5\n\nP/N,S/N,CSN,Limit\nH,B2,30,900", "parts"),
        ("date,part_number,serial,csn,engine,disposition\n2026-06-14,H,B2,9,E1,Serviceable", "parts"),
    ],
)  # fmt: skip
def test_a_sheet_or_flying_with_a_logs_headings_is_still_what_it_is(text, kind):
    sources, found = read(text)
    assert ([source.kind for source in sources], found) == ([kind], [])


@pytest.mark.parametrize(
    ("headings", "cells", "off", "on"),
    [
        ("Life Limit", "15000", "", " life_limit=15000"),
        ("Life Limit", "7500 FH", "", " hours_limit=7500"),
        ("Life Limit,Unit", "7500,FH", "", " hours_limit=7500"),
        ("Life Limit,Cycles Remaining", "15000,14900", "", " life_limit=15000"),
        ("Life Limit Off,Hours Limit On", "9000,30000", " life_limit=9000", " hours_limit=30000"),
    ],
)
def test_a_limit_is_kept_on_its_parts_movement(headings, cells, off, on):
    text = f"Date,ESN,P/N,S/N Off,S/N On,CSN On,{headings}\n14-Jun-2026,880123,H-200,B0002,B0009,100,{cells}"
    assert events(text, known=KNOWN) == sorted([f"{OFF}{off}", f"{ON} csn=100{on}"])


@pytest.mark.parametrize(
    ("heading", "cells", "asked"),
    [
        ("Cycles Remaining", "Installed,4000,1000", "20000 less 4000 is more than the 1000"),
        ("Cycles Remaining", "Installed,4000,0", "more than the 0"),
        ("Cycles Remaining", "Installed,4000,-16000", "more than the -16000"),
        ("Cycles Remaining", "Removed,4000,100", "more than the 100"),
        ("Cycles Remaining", "Installed,,300", "only a status sheet may have"),
        ("Thrust Rating", "Installed,4000,C", "only a status sheet may have"),
        ("AD Limit", "Removed,4000,4100", "only a status sheet may have"),
    ],
)
def test_a_part_with_less_left_than_its_limit_shows_is_refused(heading, cells, asked):
    text = f"Date,ESN,P/N,S/N,Life Limit,Action,CSN,{heading}\n14-Jun-2026,880123,H-200,B9,20000,{cells}"
    assert asked in str(problems(text, known=KNOWN))


def test_a_visit_is_not_left_open_beside_dates_that_were_not_read():
    text = "ESN,Induction Date,{},Workscope\n880123,08-Jun-2026,18-Jun-2026,Overhaul"
    assert "end_date" in problems(text.format("Handed back"))[0]
    assert events(text.format("Estimated release")) == ["2026-06-08 880123 piece-part"]


def test_an_order_is_no_aircraft():
    text = "Date,ESN,Action,PO Number\n14-Jun-2026,880123,Removed,PO-88123"
    assert events(text) == ["2026-06-14 remove 880123"]


def test_a_postponed_visit_is_not_taken_for_one_that_happened():
    text = "ESN,Induction Date,Workscope,Status\n880123,08-Jun-2026,Overhaul,Postponed"
    assert "its dates may not hold" in problems(text)[0]
