"""The trade's words. Expected values: what each phrase means to an inspector or a planner."""

import itertools
import random
import re

import pytest

from fleetrisk.intake.wording.remarks import STEMS, events_in
from fleetrisk.intake.wording.verdicts import Question, verdict_of, worst
from fleetrisk.intake.wording.workscopes import depth_of

VERDICTS = {
    "clear": """Pass; PASSED; Accept; Acceptable; OK; O.K.; Sat; Satisfactory; Serviceable; NAD; NDF; Nil;
        No defects found; No cracks; No cracks found.; No crack indications; Nil defects noted;
        No relevant indications; No cracks or corrosion; No cracks, nicks or dents found;
        No evidence of cracking; Crack free; Cracks: none; Crack not found; Not cracked;
        Free of cracks; No significant findings; Inspected, no defects, return to service;
        Crack check passed; Minor scratch blended, serviceable; No cracks/defects;
        No disc cracks; No visual cracks; Did not find any cracks; Not found cracked;
        No evidence of a crack""",
    "crack": """Crack; CRACKED; Crack 2 mm at bore; crk; Cracking in slot 4; Suspected crack;
        Possible crack?; Crack-like indication; No corrosion, crack at rim; No defects except crack;
        No crack growth; No further cracks; No new cracks; No significant cracks; Hairline crack, OK;
        No cracks beyond limits; No cracks in bore but rim cracked; Fractured; Crack within limits;
        No damage / crack at bore; Crack no 2; Microcracks; Crack check positive;
        Checked for cracks - 2 found; Not crack free""",
    "rejected": """Fail; FAILED; Reject; Rejected; REJ; Unserviceable; U/S; Unsat; Not OK; NOK; No-Go;
        Not acceptable; Not serviceable; Scrap; Scrapped; BER; Out of limits; Beyond repair;
        Corrosion beyond manual limits; No cracks, rejected for wear; Quarantine; Repair;
        Did not pass; Non-conforming; Do not use; Crack test failed""",
    "failed": "Failed in service; Disc burst",
    None: """Hold; Pending; Indication; Linear indication; Inconclusive; Re-inspect; See report; ?;
        Negative; Positive; Y; No; Not inspected; Pass?; Conditional pass; OK, monitor; Not clear;
        No cracks at bore; Accepted with concession; Pass except rim; Repairable; Passed partially;
        Not good; Unclear; Never passed; No pass; To be cleared; Not clean; Not sat;
        No bore cracks found""",
}


def phrases(listing):
    return [" ".join(phrase.split()) for phrase in listing.split(";")]


@pytest.mark.parametrize("meaning", VERDICTS)
def test_verdicts(meaning):
    read = {text: verdict_of(text, Question.RESULT) for text in phrases(VERDICTS[meaning])}
    assert {text: found for text, found in read.items() if found != meaning} == {}


def test_no_words_beside_a_verdict_that_is_not_clear_can_make_it_clear():
    draw = random.Random(22)
    others = [
        text for meaning, each in VERDICTS.items() if meaning != "clear" for text in phrases(each)
    ]
    for _ in range(3000):
        pair = [draw.choice(phrases(VERDICTS["clear"])), draw.choice(others)]
        # These change their meaning beside other words, as in "Cracks, nil".
        if pair[0] == "Nil" or pair[1] in ("No", "Negative", "?", "No cracks at bore"):
            continue
        draw.shuffle(pair)
        in_two_cells = worst([verdict_of(text, Question.RESULT) for text in pair])
        in_one = verdict_of(draw.choice([". ", ", ", " - ", "; "]).join(pair), Question.RESULT)
        assert "clear" not in (in_one, in_two_cells), pair
        if set(pair) & set(phrases(VERDICTS["crack"])):
            assert in_one == in_two_cells == "crack", pair


REMARKS = {
    None: """WO 5501; No cracks; Rejected take-off; rejected takeoff at 80 kt; Original; As is; Replaced;
        Windshield cracked; Cracked bracket replaced; Crack in HPT blade; FPI for crack check;
        To be removed at next shop visit; Scrap at 20,000 cycles; Removed and reinstalled;
        Corrosion removed; MEL item cancelled; Next leg cancelled; Fail-safe design; Not removed;
        No bore cracks found; Checked for cracks - none found; Bearing failure; AD requires removal""",
    "crack": "Cracked; crack at bore; Disc cracked, blade damaged; Blade slot cracked; Riss; fisura",
    "rejection": "Rejected at FPI; U/S; Scrapped; DO NOT INSTALL; Rejected to shop; Do not refit",
    "removal": "Removed 14-Jun-2026; Robbed; Not installed; Replaced by QC40777",
    "voiding": "VOID; Flight cancelled; Cancelled due to weather; Entered in error; Duplicate entry",
}


@pytest.mark.parametrize("event", REMARKS)
def test_remarks(event):
    read = {text: next(iter(events_in(text)), None) for text in phrases(REMARKS[event])}
    assert {text: found for text, found in read.items() if found != event} == {}


def test_no_harmless_words_around_a_crack_or_a_rejection_hide_it():
    harmless = [*phrases(REMARKS[None]), "Removed", "refitted", "do not refit"]
    for before, after in itertools.product(harmless, repeat=2):
        for event, news in (("crack", "crack at bore"), ("rejection", "unserviceable")):
            assert event in events_in(f"{before}; {news}; {after}"), (before, after)


def test_the_stems_that_sift_a_large_file_pass_every_english_remark():
    english = [text for event in REMARKS if event for text in phrases(REMARKS[event])]
    missed = [text for text in english if not re.search(STEMS, text, re.IGNORECASE)]
    assert missed == ["Riss", "fisura"]


WORKSCOPES = {
    "piece-part": "Overhaul; Full overhaul; O/H; Piece part; Overhaul + LLP replacement; Full teardown",
    "module": "Performance Restoration; PRSV; Core performance restoration; HSI; Module change",
    "engine": "Quick turn; Test cell run; Borescope inspection; engine; Test only",
    None: "Repair; Minimum; Heavy; LLP replacement; HPT overhaul; Core overhaul; No overhaul; PR + LLP change; Module overhaul; QEC overhaul",
}


@pytest.mark.parametrize("depth", WORKSCOPES)
def test_workscopes(depth):
    read = {text: depth_of(text) for text in phrases(WORKSCOPES[depth])}
    assert {text: found for text, found in read.items() if found != depth} == {}
