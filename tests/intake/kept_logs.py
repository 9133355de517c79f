"""Logs as operators keep them, each with the records that a clerk would read in it."""

OFF, ON = "2026-06-14 remove H-200 B0002 880123", "2026-06-14 install H-200 B0009 880123"
ENGINE_OFF, ENGINE_ON = "2026-06-14 remove 880123 ZZ-ABC", "2026-06-14 install 880456 ZZ-ABC"
CRACK = "2026-06-14 H-200 B0002 FPI crack"
CLEAR = "2026-06-14 F-100 A0001 FPI clear"
VISIT = "2026-06-08 2026-06-18 880123"

LOGS = {
    "a row an event": (
        """
        Date|Event|ESN|Part No.|Serial No.|CSN|W/O
        14-Jun-2026|Removal|880123|H-200|B0002|3002|5501
        14-Jun-2026|Installation|880123|H-200|B0009|0|5501
        """,
        [f"{OFF} csn=3002", f"{ON} csn=0"],
    ),
    "initials under a vague heading": (
        """
        Trans Date|I/R|Engine S/N|P/N|S/N
        14/06/2026|R|880123|H-200|B0002
        14/06/2026|I|880123|H-200|B0009
        """,
        [OFF, ON],
    ),
    "actions under Type": (
        """
        Date|Type|ESN|P/N|S/N|Cycles Since New
        14 Jun 2026|OFF|880123|H-200|B0002|3002
        14 Jun 2026|ON|880123|H-200|B0009|NEW
        """,
        [f"{OFF} csn=3002", f"{ON} csn=0"],
    ),
    "an engine given as a part, and hours that are not since new": (
        """
        TRANSACTION_TYPE|TRANSACTION_DATE|AC|PN|SN|NHA_SN|CYCLES_INSTALLED
        REMOVE|2026-06-14|ZZ-ABC|9000T01|880123||2750
        INSTALL|2026-06-14|ZZ-ABC|9000T01|880456||0
        INSTALL|2026-06-14||H-200|B0009|880123|0
        """,
        [ENGINE_OFF, ENGINE_ON, ON],
    ),
    "an engine that only its description tells": (
        """
        Date|A/C|Description|P/N Off|S/N Off|P/N On|S/N On|CSN On
        14-Jun-2026|ZZ-ABC|ENGINE ASSY|9000T01|990001|9000T01|990002|5000
        """,
        ["2026-06-14 remove 990001 ZZ-ABC", "2026-06-14 install 990002 ZZ-ABC engine_csn=5000"],
    ),
    "a next higher assembly that is a module": (
        """
        Date|Action|P/N|S/N|Next Higher Assembly
        14-Jun-2026|Fitted|H-200|B0009|HPT77
        14-Jun-2026|Fitted|M-1|HPT77|880123
        """,
        ["2026-06-14 install H-200 B0009 HPT77", "2026-06-14 install HPT77 880123"],
    ),
    "off and on under groups": (
        """
        COMPONENT CHANGE LOG
        ESN: 880123

        ||Removed|<|<|Installed|<|<|
        Date|Description|P/N|S/N|CSN|P/N|S/N|CSN|Reason
        14-Jun-2026|HPT DISK|H-200|B0002|3002|H-200|B0009|0|Life limit
        """,
        [f"{OFF} csn=3002", f"{ON} csn=0"],
    ),
    "old and new, with counters that follow their side": (
        """
        Change Date|Engine|Old P/N|Old S/N|TSN|CSN|New P/N|New S/N|TSN|CSN
        14-Jun-2026|880123|H-200|B0002|4500|3002|H-200|B0009|0|0
        """,
        [f"{OFF} csn=3002 tsn=4500", f"{ON} csn=0 tsn=0"],
    ),
    "one part number, the engine's totals, and a row with nothing fitted": (
        """
        Date|ESN|Engine CSN|Part Number|S/N Removed|S/N Installed
        14-Jun-2026|880123|21002|H-200|B0002|B0009
        14-Jun-2026|880123|21002|F-100|A0001|N/A
        """,
        [f"{each} engine_csn=21002" for each in (OFF, ON, "2026-06-14 remove F-100 A0001 880123")],
    ),
    "engines out and in": (
        """
        Date|Registration|Position|Engine Out|Engine In|Reason
        14-Jun-2026|ZZ-ABC|LH|880123|880456|HPT blade crack

        Name|Position|Date|||
        J Smith|Planner|15-Jun-2026|||
        """,
        [ENGINE_OFF, ENGINE_ON],
    ),
    "from one engine to another": (
        """
        Date|P/N|S/N|From ESN|To ESN
        14-Jun-2026|H-200|B0002|880123|880456
        """,
        [OFF, "2026-06-14 install H-200 B0002 880456"],
    ),
    "a row a stay": (
        """
        Part Number|Serial Number|Engine|Date Fitted|CSN|Date Removed|CSN|Removal Reason
        H-200|B0002|880123|14/02/2021|0|14/06/2026|3002|Cracked at bore
        H-200|B0009|880123|14/06/2026|0|Still installed||
        """,
        [
            "2021-02-14 install H-200 B0002 880123 csn=0",
            f"{OFF} csn=3002",
            "2026-06-14 H-200 B0002 crack",
            f"{ON} csn=0",
        ],
    ),
    "stays from and to": (
        """
        Tail|ESN|From|To
        ZZ-ABC|880123|14.02.2021|14.06.2026
        ZZ-ABC|880456|14.06.2026|-
        """,
        ["2021-02-14 install 880123 ZZ-ABC", ENGINE_OFF, ENGINE_ON],
    ),
    "one part's card": (
        """
        BACK TO BIRTH RECORD
        P/N: H-200|S/N: B0002

        Operator|ESN|Date On|CSN On|Date Off|CSN Off
        Zed Air|880123|14-Feb-2021|0|14-Jun-2026|3002
        """,
        ["2021-02-14 install H-200 B0002 880123 csn=0", f"{OFF} csn=3002"],
    ),
    "removals that only the title tells, under a banner for each engine": (
        """
        LLP REMOVALS

        Date|Description|P/N|S/N|CSN|Reason
        ESN: 880123
        14-Jun-2026|HPT DISK|H-200|B0002|3002|Failed FPI
        ESN: 880456
        14-Jun-2026|FAN DISK|F-100|A0007|9000|Life expired, scrapped
        """,
        [
            f"{OFF} csn=3002",
            "2026-06-14 H-200 B0002 rejected",
            "2026-06-14 remove F-100 A0007 880456 csn=9000",
            "2026-06-14 scrap F-100 A0007",
        ],
    ),
    "a table of removals and a table of fittings": (
        """
        ESN: 880123

        Date Removed|Description|P/N|S/N|Reason
        14-Jun-2026|HPT DISK|H-200|B0002|Removed for crack check

        Date Installed|Description|P/N|S/N|CSN at Install
        14-Jun-2026|HPT DISK|H-200|B0009|0
        """,
        [OFF, f"{ON} csn=0"],
    ),
    "a reason that is copied onto the fitting": (
        """
        Action|Date|ESN|P/N|S/N|Removal Reason
        Remove|14-Jun-2026|880123|H-200|B0002|CRACK
        Install|14-Jun-2026|880123|H-200|B0009|CRACK
        """,
        [OFF, "2026-06-14 H-200 B0002 crack", ON],
    ),
    "what is on the wing, and what is spare": (
        """
        ENGINE STATUS
        As of: 14-Jun-2026

        Aircraft|Pos|ESN|TSN|CSN
        ZZ-ABC|1|880456|7500|5000
        |2|880789|7600|5100
        In shop||880123|31000|21002
        """,
        [
            ENGINE_ON,
            "2026-06-14 install 880789 ZZ-ABC",
            "2026-06-14 spare 880123",
            "2026-06-14 880456 tsn=7500 csn=5000",
            "2026-06-14 880789 tsn=7600 csn=5100",
            "2026-06-14 880123 tsn=31000 csn=21002",
        ],
    ),
    "a column to each position": (
        """
        A/C Reg|Eng 1 S/N|Eng 1 Install Date|Eng 2 S/N|Eng 2 Install Date
        ZZ-ABC|880456|14-Jun-2026|880789|14-Feb-2021
        """,
        [ENGINE_ON, "2021-02-14 install 880789 ZZ-ABC"],
    ),
    "left and right, on a date of the list's": (
        """
        Aircraft|LH ESN|RH ESN|As of
        ZZ-ABC|880456|880789|14-Jun-2026
        """,
        [ENGINE_ON, "2026-06-14 install 880789 ZZ-ABC"],
    ),
    "a database's spans": (
        """
        Tail Number|Engine Serial Number|Effective From|Effective To
        ZZ-ABC|880456|2026-06-14|9999-12-31
        """,
        [ENGINE_ON],
    ),
    "a visit to two modules": (
        """
        ESN|Date Received|Date Shipped|Scope|Modules
        880123|08-Jun-2026|18-Jun-2026|Overhaul|HPT, LPT
        """,
        [f"{VISIT} HPT piece-part", f"{VISIT} LPT piece-part"],
    ),
    "engines by model and serial": (
        """
        Aircraft|Position|Engine Model|Serial Number|Installed On
        ZZ-ABC|1|CFM56-7B26|880456|14-Jun-2026
        """,
        [ENGINE_ON],
    ),
    "findings and a disposition, beside counters": (
        """
        Report No|Date|ESN|P/N|S/N|CSN|NDT Method|Findings|Disposition
        N-1|14-Jun-2026|880123|H-200|B0002|3002|FPI|Crack 2 mm at bore|Rejected
        N-2|14-Jun-2026|880123|F-100|A0001|12002|FPI|No defects found|Serviceable
        """,
        [f"{CRACK} crack_mm=2 csn=3002", f"{CLEAR} csn=12002"],
    ),
    "marks under accept and reject": (
        """
        Insp. Date|Part No|Serial No|Technique|Accept|Reject|Remarks
        14-Jun-2026|H-200|B0002|FPI||X|crack in slot 4
        14-Jun-2026|F-100|A0001|FPI|X||no cracks
        """,
        [CRACK, CLEAR],
    ),
    "a question for a heading, and no part numbers": (
        """
        Date Inspected|Serial|Inspection Type|Crack Found?|Inspector
        14-Jun-2026|B0002|FPI|Y|Stamp 12
        14-Jun-2026|A0001|FPI|N|Stamp 12
        """,
        [CRACK, CLEAR],
    ),
    "a report of one day's work, with a column to each method": (
        """
        NDT REPORT
        Inspection Date: 14-Jun-2026

        Description|P/N|S/N|FPI Result|ECI Result
        HPT DISK|H-200|B0002|Cracked|N/A
        FAN DISK|F-100|A0001|Pass|Fail
        """,
        [CRACK, CLEAR, "2026-06-14 F-100 A0001 ECI rejected"],
    ),
    "one area of a part": (
        """
        Date|P/N|S/N|Method|Area|Acc/Rej
        14-Jun-2026|F-100|A0001|FPI|All|A
        14-Jun-2026|H-200|B0002|FPI|bore|A
        """,
        [CLEAR, "2026-06-14 H-200 B0002 FPI clear bore"],
    ),
    "visits with three dates": (
        """
        ESN|Removal Date|Induction Date|Release Date|MRO|Workscope|Reason
        880123|06-Jun-2026|08-Jun-2026|18-Jun-2026|ZED MRO|Full Overhaul|EGT margin
        880456|19-Jun-2026|20-Jun-2026|In work|ZED MRO|Quick turn|Oil leak
        """,
        [f"{VISIT} piece-part", "2026-06-20 880456 engine"],
    ),
    "a crack in a bolt hole, which is the disc's and not a bolt's": (
        """
        Date|P/N|S/N|Method|Result|Remarks
        14-Jun-2026|H-200|B0002|FPI|Pass|Crack in bolt hole
        """,
        [CRACK],
    ),
    "a column for each method, headed by its name alone": (
        """
        Date|P/N|S/N|FPI|ECI
        14-Jun-2026|F-100|A0001|Pass|Fail
        """,
        [CLEAR, "2026-06-14 F-100 A0001 ECI rejected"],
    ),
    "a part and what replaced it": (
        """
        ESN|P/N|S/N|Removal date|Replaced by
        880123|H-200|B0002|14-Jun-2026|B0009
        """,
        [OFF, ON],
    ),
    "from one place to another": (
        """
        Date|P/N|S/N|From|To
        14-Jun-2026|H-200|B0002|880123|STORES
        14-Jun-2026|H-200|B0009|STORES|880123
        """,
        [OFF, ON],
    ),
    "a fitting with its limit": (
        """
        Date|ESN|Action|P/N|S/N|CSN|Life Limit
        14-Jun-2026|880123|Install|H-200|B0009|5000|5050
        """,
        [f"{ON} csn=5000 life_limit=5050"],
    ),
    "a record that begins as a label does": (
        """
        Reference|Date|P/N|S/N|Method|Result
        R1|14-Jun-2026|F-100|A0001|FPI|Pass
        WO: 4471|14-Jun-2026|H-200|B0002|FPI|Cracked
        Inspected by:|JS12|Date:|14-Jun-2026||
        """,
        [CLEAR, CRACK],
    ),
    "a part that is not to be refitted, and one that is not to be scrapped": (
        """
        Removal Date|ESN|P/N|S/N|Reason
        14-Jun-2026|880123|H-200|B0002|Removed due crack at bore - do not refit
        14-Jun-2026|880123|F-100|A0001|Failed FPI - do not scrap
        """,
        [
            *(OFF, "2026-06-14 H-200 B0002 crack"),
            *("2026-06-14 remove F-100 A0001 880123", "2026-06-14 F-100 A0001 rejected"),
        ],
    ),
    "a part that is put back, with its limit": (
        """
        Date|ESN|Action|P/N|S/N|CSN|Life Limit
        20-Jun-2026|880123|Installed|H-200|B0002|5000|5050
        14-Jun-2026|880123|Removed|H-200|B0002||
        """,
        [OFF, "2026-06-20 install H-200 B0002 880123 csn=5000 life_limit=5050"],
    ),
    "a scope that is one feature": (
        """
        Date|P/N|S/N|Method|Scope|Result
        14-Jun-2026|F-100|A0001|FPI|Bore|Pass
        """,
        ["2026-06-14 F-100 A0001 FPI clear Bore"],
    ),
    "a module with two names in one": (
        """
        ESN|Induction Date|Release Date|Module|Workscope
        880123|08-Jun-2026|18-Jun-2026|Fan and booster|Overhaul
        """,
        [f"{VISIT} Fan and booster piece-part"],
    ),
    "a reason that tells of the removal itself": (
        """
        Date|ESN|P/N|S/N Off|S/N On|Reason|Remarks
        14-Jun-2026|880123|H-200|B0002|B0009|Robbed for U/S engine 880456|Removed and tagged
        """,
        [OFF, ON],
    ),
    "a condition in two letters": (
        """
        Date|ESN|P/N|S/N Off|S/N On|Condition Off
        14-Jun-2026|880123|H-200|B0002|B0009|US
        """,
        [OFF, ON, "2026-06-14 H-200 B0002 rejected"],
    ),
    "a superordinate equipment": (
        """
        Material|Serial Number|Superord. Equipment|Action|Posting Date
        H-200|B0002|880123|Dismantle|14.06.2026
        H-200|B0009|880123|Install|14.06.2026
        """,
        [OFF, ON],
    ),
    "engines under groups": (
        """
        Date|A/C|Engine Removed|<|Engine Installed|<
        ||ESN|CSN|ESN|CSN
        14-Jun-2026|ZZ-ABC|880123|900|880456|800
        """,
        [f"{ENGINE_OFF} engine_csn=900", f"{ENGINE_ON} engine_csn=800"],
    ),
    "two engines and an APU": (
        """
        Date|Registration|Eng #1 ESN|Eng #2 ESN|APU S/N
        14-Jun-2026|ZZ-ABC|880123|880456|P-7781
        """,
        ["2026-06-14 install 880123 ZZ-ABC", ENGINE_ON],
    ),
    "aircraft that only their cells tell": (
        """
        As at|14-Jun-2026

        ESN|Whereabouts|CSN
        880456|ZZ-ABC #2|800
        880123|Shop|900
        """,
        [
            *(ENGINE_ON, "2026-06-14 880456 csn=800"),
            *("2026-06-14 spare 880123", "2026-06-14 880123 csn=900"),
        ],
    ),
    "stays with their limits": (
        """
        P/N|S/N|ESN|Date Installed|CSN at Install|Date Removed|CSN at Removal|Life Limit|Cycles Remaining
        H-200|B0002|880123|14-Feb-2021|0|14-Jun-2026|12000|20000|8000
        H-200|B0009|880123|14-Jun-2026|3500|||20000|16500
        """,
        [
            "2021-02-14 install H-200 B0002 880123 csn=0 life_limit=20000",
            f"{OFF} csn=12000 life_limit=20000",
            f"{ON} csn=3500 life_limit=20000",
        ],
    ),
    "fittings with their limits, under the day of printing": (
        """
        LLP Installation Log
        Date: 30-Jun-2026

        ESN|P/N|S/N|Date Installed|CSN|Life Limit
        880123|H-200|B0009|14-Jun-2026|3500|20000
        """,
        [f"{ON} csn=3500 life_limit=20000"],
    ),
    "removals with their limits": (
        """
        Removal Date|ESN|P/N|S/N|CSN|Life Limit|Cycles Remaining|Reason
        14-Jun-2026|880123|H-200|B0002|12000|20000|8000|Stagger
        """,
        [f"{OFF} csn=12000 life_limit=20000"],
    ),
    "engines listed as components": (
        """
        A/C|Position|Description|Part Number|Serial Number|Install Date
        ZZ-ABC|LH|ENGINE|CFM56-7B26|880456|14-Jun-2026
        """,
        [ENGINE_ON],
    ),
    "a list with the report's date on each row": (
        """
        Report Date|Tail|Engine 1 S/N|Engine 2 S/N
        14-Jun-2026|ZZ-ABC|880456|880789
        """,
        [ENGINE_ON, "2026-06-14 install 880789 ZZ-ABC"],
    ),
    "visits as planned and as they were": (
        """
        ESN|Planned Induction|Actual Induction|Planned Release|Actual Release|Workscope
        880123|01-Jun-2026|08-Jun-2026|11-Jun-2026|18-Jun-2026|Overhaul
        """,
        [f"{VISIT} piece-part"],
    ),
    "a visit that changes one module": (
        """
        ESN|Induction Date|Release Date|Workscope
        880123|08-Jun-2026|18-Jun-2026|HPT module change
        """,
        [f"{VISIT} HPT module"],
    ),
    "visits by arrival and completion": (
        """
        ESN|Removed|Shop Arrival|Shop Completion|Repair Station|Work Performed
        880123|07-Jun-2026|08-Jun-2026|18-Jun-2026|ZED MRO|Quick turn
        """,
        [f"{VISIT} engine"],
    ),
    "one engine's visits": (
        """
        SHOP VISIT HISTORY
        Engine S/N: 880123

        SV No|Date In|Date Out|Shop|Work Performed
        2|08/06/2026|18/06/2026|ZED MRO|Core performance restoration
        """,
        [f"{VISIT} module"],
    ),
}
ABROAD = {
    "Spanish": (
        """
        Fecha|Motor|N/P|N/S|Método|Resultado
        14/06/2026|880123|H-200|B0002|FPI|Grieta en el bore
        14/06/2026|880123|F-100|A0001|FPI|Sin defectos
        """,
        [CRACK, CLEAR],
    ),
    "French": (
        """
        Moteur|P/N|S/N|Date de pose|Date de dépose|Motif
        880123|H-200|B0002|14/02/2021|14/06/2026|Crique
        """,
        ["2021-02-14 install H-200 B0002 880123", OFF, "2026-06-14 H-200 B0002 crack"],
    ),
    "German": (
        """
        Datum|Triebwerk|Teilenummer|Seriennummer|Vorgang
        14.06.2026|880123|H-200|B0002|Ausbau
        14.06.2026|880123|H-200|B0009|Einbau
        """,
        [OFF, ON],
    ),
    "Russian": (
        """
        Дата|P/N|Серийный номер|Метод|Результат
        14.06.2026|H-200|B0002|FPI|Трещина
        14.06.2026|F-100|A0001|FPI|Трещин нет
        """,
        [CRACK, CLEAR],
    ),
    "Chinese": (
        """
        日期|件号|序列号|检查方法|检查结果
        2026年6月14日|H-200|B0002|FPI|发现裂纹
        2026年6月14日|F-100|A0001|FPI|未发现裂纹
        """,
        [CRACK, CLEAR],
    ),
}
