"""Made-up sheets, in the ways that maintenance systems, lessors and shops print them.

Each status sheet is of engine 880123 on 30 April 2026, when it had 21,000 cycles. Its fan disc has
12,000 cycles of 20,000, and its HPT disc 3,000 of 15,000. Each log of flying holds 3.5 hours and 2
cycles of ZZ-XYZ or of that engine, in June 2026.
"""

# ruff: noqa: RUF001

STATUS_SHEETS = {
    "a lessor's redelivery sheet": """
        ZED LEASING||||||Doc No: TR-114
        ENGINE LLP DISK SHEET||||||Rev: 3
        ||||||Date: 02-Mar-2019
        Lessee:|Zed Air|Engine Model:|CFM56-5B4/P|Engine Serial Number:|880123
        Aircraft MSN:|777|Position:|#2|Data as at:|30-Apr-2026
        Airframe Hours:|52,000|Engine Hours Since New:|31,000
        Airframe Cycles:|33,000|Engine Cycles Since New:|21,000

        Item|Part Description|Part Number|Serial Number|Hours Since New|Cycles Since New|Chapter 5 Limit|Cycles Remaining|% Life Used|BTB Trace
        1|Fan Disk|F-100|A0001|18,000|12,000|20,000|8,000|60%|Yes
        2|HPT Disk|H-200|B0002|4,500|3,000|15,000|12,000|20%|Yes
    """,
    "a row to each task, with the numbers repeated": """
        Component Status Report|Engine: 880123|As of: 30 Apr 26

        Part No|Serial No|Description|Requirement|Unit|Interval|Since New|Since Last Done|Remaining
        F-100|A0001|FAN DISK|Eddy current inspection|FC|3000|12000|400|2600
        F-100|A0001|FAN DISK|Life limit|FC|20000|12000||8000
        H-200|B0002|HPT DISK|Scrap|FC|15000|3000||12000
        H-200|B0002|HPT DISK|Overhaul|FH|9000|4500|4500|4500
    """,
    "a life limit beside an inspection's interval": """
        ESN|880123|Status Date|30-Apr-2026

        Description|P/N|S/N|CSN|CSI|Interval|Life Limit|Next Due In (Cycles Remaining)
        FAN DISK|F-100|A0001|12000|400|3000|20000|2600
        HPT DISK|H-200|B0002|3000|400|3000|15000|2600
    """,
    "a business jet's due list": """
        Maintenance Status - Life Limited Items
        Aircraft N123ZZ|Report Date 30-APR-2026
        |Model|Serial|Hours|Cycles
        Airframe|CL-604|5501|52000|33000
        Engine 1|CF34-3B|880123|31000|21000

        Code|Item Description|Part #|Serial #|Task Type|Interval|TSN|CSN|Next Due|Time Remaining
        720010|FAN DISK|F-100|A0001|Discard|20000 Cyc|18000|12000|29000 Cyc|8000 Cyc
        720020|HPT DISK|H-200|B0002|Discard|15000 Cyc|4500|3000|33000 Cyc|12000 Cyc
    """,
    "a shop's build record": """
        ZED ENGINE SERVICES|Work Order 5501
        OUTGOING LLP STATUS
        Engine Type|V2527-A5|Engine No|880123
        Induction Date|12-Jan-2026|Release Date|30-Apr-2026
        TSN|31000|CSN|21000

        Module|Nomenclature|IPC Ref|P/N|S/N|TSN|CSN|Life Limit|Cycles to Run|Replaced Y/N
        Fan|FAN DISK|72-31-12|F-100|A0001|18000|12000|20000|8000|N
        HPT|HPT DISK|72-45-11|H-200|B0002|4500|3000|15000|12000|Y
        Form QA-17 Rev 4 Date: 01-Feb-2018
    """,
    "blocks for fitting and for now": """
        ENGINE LIFE LIMITED PARTS
        ESN|880123

        DATA AT INSTALLATION|<|<|<|<|PRESENT DATA|<|<|<|<
        Date|TAT|TAC|TSN|CSN|Date|TAT|TAC|TSN|CSN
        14-Feb-2021|50000|32000|29000|20000|30-Apr-2026|52000|33000|31000|21000

        Description|P/N|S/N|TAC at Install|CSN at Install|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|32000|11000|12000|20000|8000
        HPT DISK|H-200|B0002|32000|2000|3000|15000|12000
    """,
    "an export with a system's field names": """
        REPORT_DATE|NHA_PN|ENGINE_SN|PN|SN|PN_DESCRIPTION|CONTROL|SCHEDULE_CYCLES|ACTUAL_HOURS|ACTUAL_CYCLES|REMAINING_CYCLES
        2026-04-30|CFM56-7B|880123|F-100|A0001|FAN DISK|LL|20000|18000|12000|8000
        2026-04-30|CFM56-7B|880123|H-200|B0002|HPT DISK|LL|15000|4500|3000|12000
    """,
    "rows numbered under S/N": """
        ENGINE LLP STATUS AS ON 30.04.2026
        ENGINE SL. NO.: 880123

        S/N|NOMENCLATURE|PART NO.|SERIAL NO.|TSN|CSN|STIPULATED LIFE|BALANCE LIFE
        1|FAN DISK|F-100|A0001|18000|12000|20000|8000
        2|HPT DISK|H-200|B0002|4500|3000|15000|12000
    """,
    "a life and an overhaul, each with its remainder": """
        Engine S/N: 880123|Date: 30 Apr 2026

        |||Since New|<|Since Overhaul|<|TBO|Retirement Life|Remaining|<
        Component|P/N|S/N|Hrs|Cyc|Hrs|Cyc|Hrs|Cyc|Hrs|Cyc
        FAN DISK|F-100|A0001|18000|12000|600|400|3600|20000|3000|8000
        HPT DISK|H-200|B0002|4500|3000|600|400|3600|15000|3000|12000
    """,
    "an assembly over its discs": """
        ESN 880123|LLP status at 30 Apr 2026

        Level|Description|P/N|S/N|CSN|Life Limit|Remaining
        1|FAN ROTOR ASSY|M-1|M0001|SEE BELOW|SEE BELOW|
        2|FAN DISK|F-100|A0001|12.000|20.000|8.000
        2|SPINNER|S-1|C0009|N/A|UNLIMITED|N/A
        2|HPT DISK|H-200|B0002|3.000|15.000|12.000
    """,
    "Spanish": """
        CONTROL DE COMPONENTES CON VIDA LÍMITE
        Matrícula:|ZZ-XYZ|Horas aeronave:|52.000|Ciclos aeronave:|33.000
        Nº de serie del motor:|880123|Horas totales motor:|31.000|Ciclos totales motor:|21.000
        Fecha de instalación:|14/02/2021|Fecha de actualización:|30/04/2026

        Ítem|Denominación|Nº de Parte|Nº de Serie|Ciclos desde nuevo|Ciclos desde última inspección|Vida límite|Remanente
        1|Disco de fan|F-100|A0001|12.000|400|20.000|8.000
        2|Disco de turbina|H-200|B0002|3.000|400|15.000|12.000
        Elaborado por:|Registros
    """,
    "Portuguese": """
        MAPA DE CONTROLE DE COMPONENTES
        Motor:|PW127M|N/S:|880123|Data:|30 de abril de 2026

        Nomenclatura|P/N|S/N|Horas Totais|Ciclos Totais|Limite de Vida|Ciclos Disponíveis|Observações
        Disco do fan|F-100|A0001|18000|12000|20000 ciclos|8000|
        Disco da turbina|H-200|B0002|4500|3000|15000 ciclos|12000|
    """,
    "French": """
        ÉTAT DES PIÈCES À DURÉE DE VIE LIMITÉE
        Moteur n° 880123|Situation au 30/04/2026

        |||Depuis neuf|<|Potentiel|<
        Désignation|Référence|N° de série|Heures|Cycles|Limite|Restant
        Disque de soufflante|F-100|A0001|18 000|12 000|20 000|8 000
        Disque de turbine HP|H-200|B0002|4 500|3 000|15 000|12 000
    """,
    "German": """
        Laufzeitübersicht lebensdauerbegrenzter Teile
        Triebwerk-Seriennr.:|880123|Stand:|30.04.2026
        Einbaudatum:|14.02.2021

        Pos.|Benennung|Teilenummer|Seriennummer|Gesamtstunden|Gesamtzyklen|Zyklen seit Überholung|Lebensdauergrenze|Restzyklen
        1|Fanscheibe|F-100|A0001|18.000|12.000|400|20.000|8.000
        2|Turbinenscheibe|H-200|B0002|4.500|3.000|400|15.000|12.000
    """,
    "Russian": """
        Перечень деталей с ограниченным ресурсом
        Двигатель № 880123|по состоянию на 30 апреля 2026 г.

        ||||Наработка СНЭ|<|Наработка ППР|<|Назначенный ресурс|Остаток ресурса
        № п/п|Наименование|Обозначение|Заводской №|часы|циклы|часы|циклы|циклы|циклы
        1|Диск вентилятора|F-100|A0001|18000|12000|600|400|20000|8000
        2|Диск ТВД|H-200|B0002|4500|3000|600|400|15000|12000
    """,
    "Chinese": """
        发动机时寿件状态清单
        发动机序号：880123|截止日期：2026年4月30日

        序号|名称|件号|序号|总使用时间|总使用循环|修后循环|寿命限制(循环)|剩余循环|备注
        1|风扇盘|F-100|A0001|18000|12000|400|20000|8000|
        2|高压涡轮盘|H-200|B0002|4500|3000|400|15000|12000|
    """,
    "Russian and English": """
        Серийный номер двигателя / Engine S/N|880123|Дата / Date|30.04.2026

        Наименование / Description|Чертежный номер / Part No.|Серийный номер / Serial No.|Наработка СНЭ, циклы / CSN|Ресурс, циклы / Life limit|Остаток / Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "the aircraft's totals beside the engine's": """
        Zed Air|Engine LLP Status|30.Apr.2026 09:12|Page 1/1
        Engine P/N: CFM56-5B4/3|S/N: 880123|Installed on: ZZ-XYZ Pos. 1|Inst. Date: 14.Feb.2021
        TSN: 31'000:00|CSN: 21'000|TAH: 52'000:10|TAC: 33'000

        ATA|Part No|Serial No|Description|Pos|TAC Inst|CSN|Life Limit|To Go|Due at TAC
        72|F-100|A0001|FAN DISK|01|32'000|12'000|20'000|8'000|41'000
        72|H-200|B0002|HPT DISK|02|32'000|3'000|15'000|12'000|45'000
    """,
    "tasks by their codes": """
        HARD TIME COMPONENT STATUS
        A/C REG|ZZ-XYZ|A/C FH|52000|A/C FC|33000|DATE|30-Apr-26
        ENG S/N|880123

        |||||INTERVAL|<|LAST DONE|<|COMPONENT TOTAL|<|NEXT DUE|<|REMAINING|<
        MPD REF|DESCRIPTION|P/N|S/N|TASK|FH|FC|FH|FC|FH|FC|FH|FC|FH|FC
        72-01|FAN DISK|F-100|A0001|DS||20000|50000|32000|18000|12000||41000||8000
        72-02|FAN DISK|F-100|A0001|SDI||3000|51000|32500|18000|12000||35500||2500
        72-03|HPT DISK|H-200|B0002|DS||15000|50000|32000|4500|3000||45000||12000
    """,
    "a form's effective date": """
        ZED AIR|Form No.|ZA/ENG/07
        ENGINE LLP RECORD|Revision|02
        |Effective Date|01-Jan-2020

        Engine S/N|880123|Updated on|30-Apr-2026

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "a form's particulars in a table": """
        Form No.|Issue|Date
        ZA-07|2|01-Jan-2020

        Engine S/N|880123|Report Date|30-Apr-2026

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "events down the side": """
        ENGINE S/N 880123

        |Date|TSN|CSN
        At installation|14-Feb-2021|29000|20000
        Last shop visit|19-Jan-2021|29000|20000
        Current|30-Apr-2026|31000|21000

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "events across the top": """
        ENGINE S/N 880123

        |Installation|Last Shop Visit|Current
        Date|14-Feb-2021|19-Jan-2021|30-Apr-2026
        TSN|29000|29000|31000
        CSN|20000|20000|21000

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "one block under another": """
        ESN: 880123
        LAST OVERHAUL
        Date:|19-Jan-2021
        Engine TSN:|29000
        Engine CSN:|20000
        CURRENT STATUS
        Date:|30-Apr-2026
        Engine TSN:|31000
        Engine CSN:|21000

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "totals only at fitting": """
        ESN: 880123|Status date: 30-Apr-2026

        INSTALLATION DETAILS
        Date:|14-Feb-2021
        Engine TSN:|29000
        Engine CSN:|20000

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "bare totals under the aircraft": """
        Aircraft: ZZ-XYZ|MSN: 777
        TSN: 52000|CSN: 33000
        Date: 30-Apr-2026
        Engine S/N: 880123

        Description|P/N|S/N|CSN|Limit|Remaining
        FAN DISK|F-100|A0001|12000|20000|8000
        HPT DISK|H-200|B0002|3000|15000|12000
    """,
    "hours and cycles in one cell": """
        Engine 880123|As at 30 Apr 2026

        Part Description|Part Number|Serial Number|Life Limit|Since New|Remaining
        FAN DISK|F-100|A0001|20000 FC|18000 FH / 12000 FC|8000 FC
        HPT DISK|H-200|B0002|15000 FC|4500 FH / 3000 FC|12000 FC
    """,
    "a plan for the next visit": """
        LLP Summary - ESN 880123 - 30 April 2026

        LLP|PN|SN|Life Limit (FC)|FC Used|FC Remaining|List Price|Value Remaining|Next Shop Visit Action
        FAN DISK|F-100|A0001|20000|12000|8000|250000|100000|Inspect
        HPT DISK|H-200|B0002|15000|3000|12000|400000|320000|Scrap
    """,
    "Spanish, dated in its title": """
        Estatus de partes de vida limitada al 30/04/2026
        Motor|CFM56-3C1|Serie|880123
        TSN|31000|CSN|21000

        Componente|No. Parte|No. Serie|TSN|CSN|Ciclos Límite|Ciclos Consumidos|Ciclos Restantes
        FAN DISK|F-100|A0001|18000|12000|20000|12000|8000
        HPT DISK|H-200|B0002|4500|3000|15000|3000|12000
    """,
    "French, with cycles at fitting": """
        Moteur S/N :|880123|Date :|30/04/2026

        Désignation|P/N|S/N|Cycles à la pose|Cycles totaux|Cycles depuis RG|Durée de vie (cycles)|Potentiel restant
        FAN DISK|F-100|A0001|11000|12000|400|20000|8000
        HPT DISK|H-200|B0002|2000|3000|400|15000|12000
    """,
    "Russian, with an overhaul interval": """
        Двигатель|CFM56-7B|Серийный номер|880123
        Дата|30.04.2026|Наработка двигателя СНЭ, ч|31000|Наработка двигателя СНЭ, ц|21000

        Наименование детали|Номер детали|Серийный номер|Наработка с начала эксплуатации (циклов)|Установленный ресурс (циклов)|Межремонтный ресурс (циклов)|Остаток (циклов)
        Диск|F-100|A0001|12000|20000|6000|8000
        Диск|H-200|B0002|3000|15000|6000|12000
    """,
    "Chinese, with rows numbered": """
        发动机型号|CFM56-7B|发动机序列号|880123|日期|2026-04-30

        序号|部件名称|部件号|序列号|已用循环|循环寿命|剩余寿命
        1|风扇盘|F-100|A0001|12000|20000|8000
        2|涡轮盘|H-200|B0002|3000|15000|12000
    """,
    "serials or batches": """
        Life Limited Parts|Inventory: ENGINE CFM56-7B (SN: 880123)
        Generated on 30-APR-2026 08:00 UTC

        Config Position|Part Name|OEM Part No|Serial No / Batch No|TSN (HOURS)|TSN (CYCLES)|Life Limit (CYCLES)|Remaining (CYCLES)
        72-21-01|FAN DISK|F-100|A0001|18000|12000|20000|8000
        72-52-01|HPT DISK|H-200|B0002|4500|3000|15000|12000
    """,
    "a date of completion": """
        ZED MRO|ESN 880123|Job 5501|Sheet 1 of 1
        Engine TSN/CSN|31000/21000|Completion Date|30 Apr 2026

        Ref|Nomenclature|Part Number|Serial Number|TSN/CSN|Life Limit|Cycles Remaining|Status
        1|FAN DISK|F-100|A0001|18000/12000|20000|8000|OVERHAULED
        2|HPT DISK|H-200|B0002|4500/3000|15000|12000|INSPECTED
    """,
    "the engine's cycles at which to replace": """
        ENGINE: 880123|DATE: 30 APR 2026|ENGINE CYCLES: 21000

        NOMENCLATURE|P/N|S/N|LIFE LIMIT|ENG CYC @ INST|PART CYC @ INST|REPLACE AT ENG CYC|CYC REMAINING
        FAN DISK|F-100|A0001|20000|20000|11000|29000|8000
        HPT DISK|H-200|B0002|15000|20000|2000|33000|12000
    """,
    "a threshold and an interval": """
        TIME CONTROLLED ITEMS|ENG S/N 880123|STATUS DATE 30.04.2026

        Description|P/N|S/N|Work|Threshold|Interval|CSN|Since Last|Remain
        FAN DISK|F-100|A0001|FPI|10000 FC|3000 FC|12000|400|2600 FC
        |||REPLACE (LIFE LIMIT)|20000 FC||12000||8000 FC
        HPT DISK|H-200|B0002|REPLACE (LIFE LIMIT)|15000 FC||3000||12000 FC
    """,
    "Spanish, with tasks": """
        Motor N/S 880123|Fecha del reporte: 30-abr-2026

        Descripción|N/P|N/S|Tarea|Intervalo|Ciclos acumulados|Remanente
        Disco fan|F-100|A0001|Inspección|3000|12000|2600
        Disco fan|F-100|A0001|Descarte|20000|12000|8000
        Disco HPT|H-200|B0002|Descarte|15000|3000|12000
    """,
    "French, in capitals": """
        SUIVI DES PIECES A VIE LIMITEE
        MOTEUR N° SERIE : 880123|ARRETE AU : 30/04/2026

        DESIGNATION|REFERENCE|N° SERIE|CYCLES CONSOMMES|LIMITE|CYCLES RESTANTS
        DISQUE FAN|F-100|A0001|12000|20000|8000
        DISQUE THP|H-200|B0002|3000|15000|12000
    """,
    "times current through a day before the run": """
        Tracked Components|Run Date: 05/02/2026|User: JS
        Higher Assembly: ENGINE|ESN: 880123|Times Current Through: 04/30/2026

        ATA|Nomenclature|Part Number|Serial Number|Limit Type|Limit|Accrued|Remaining|Est. Due
        72-21|FAN DISK|F-100|A0001|CYC|20,000|12,000|8,000|03/04/2031
        72-52|HPT DISK|H-200|B0002|CYC|15,000|3,000|12,000|03/04/2034
    """,
    "a pro-rata value": """
        LLP DISC SHEET
        Engine Serial Number|880123
        Time Since New|31,000
        Cycles Since New|21,000
        Last Updated|30-Apr-26

        Description|P/N|S/N|Life Limit|Cycles Consumed|Cycles Remaining|Cost per Cycle|Pro-rata Value
        Fan Disk|F-100|A0001|20,000|12,000|8,000|$12.50|$100,000
        HPT Disk|H-200|B0002|15,000|3,000|12,000|$26.67|$320,000
        First limiter|||||8,000||
    """,
    "a declared safe limit": """
        POWERPLANT CRITICAL PARTS RECORD
        Engine Mark|Trent 772B|Engine Number|880123|Date of Statement|30 Apr 2026

        Module|Group A Part|Part Number|Serial Number|Declared Safe Cyclic Limit|Life Used (Cycles)|Life Remaining (Cycles)
        01|LP Compressor Disc|F-100|A0001|20000|12000|8000
        04|HP Turbine Disc|H-200|B0002|15000|3000|12000
    """,
}

FLYING_LOGS = {
    "a flight system's export": """
        FLT_NO|DEP_DATE|AC_REG|DEP|ARR|BLOCK_HOURS|BLOCK_MINUTES|FLIGHT_HOURS|FLIGHT_MINUTES|LANDINGS|STATUS
        ZZ1|2026-06-13|ZZ-XYZ|AAA|BBB|1|50|1|30|1|CLOSED
        ZZ2|2026-06-13|ZZ-XYZ|BBB|AAA|2|20|2|0|1|CANCELLED
        ZZ3|2026-06-14|ZZ-XYZ|BBB|AAA|2|20|2|0|1|CLOSED
    """,
    "a journey log with hours and minutes under a group": """
        JOURNEY LOG|Aircraft ZZ-XYZ

        Date|From|To|Air Time|<|Ldg|Total Time|<|Total Ldg
        |||Hrs|Min||Hrs|Min|
        01/06/2026|B/F|||||41200|0|26100
        13/06/2026|AAA|BBB|1|30|1|41201|30|26101
        14/06/2026|BBB|AAA|2|0|1|41203|30|26102
        C/F||||||41203|30|26102
    """,
    "both engines' cycles, with no serials": """
        Date|Tail|FH|Landings|ENG1 CYC|ENG2 CYC
        2026-06-13|ZZ-XYZ|3.5|1|1|2
    """,
    "the engine's cycles beside the landings": """
        Date|ESN|Flight Time|Landings|Engine Cycles
        2026-06-13|880123|3.5|1|2
    """,
    "the engines' totals beside the landings": """
        Date|Reg|Flight Time|Landings|Eng 1 Cycles|Eng 2 Cycles
        2026-06-13|ZZ-XYZ|3.5|2|21002|9002
    """,
    "a month as six figures": """
        Period|Engine Serial|Hours|Cycles
        202606|880123|3.5|2
    """,
    "a day's total among the legs": """
        Date|Reg|Flight|Flight Time (hh.mm)|Cycles|Deleted
        13-Jun-2026|ZZ-XYZ|ZZ1|1.30|1|
        13-Jun-2026|ZZ-XYZ|ZZ2|2.00|1|
        13-Jun-2026|ZZ-XYZ|ZZ2|2.00|1|X
        13-Jun-2026|ZZ-XYZ|Day total|3.30|2|
    """,
    "whole hours beside all the minutes": """
        Date|Aircraft|Flight Hours|Flight Minutes|Cycles
        2026-06-13|ZZ-XYZ|1|90|1
        2026-06-13|ZZ-XYZ|2|120|1
    """,
    "Spanish": """
        Fecha|Matrícula|Nº de vuelo|Horas de vuelo|Aterrizajes|Anulado
        13/06/2026|ZZ-XYZ|ZZ1|3,5|2|No
        14/06/2026|ZZ-XYZ|ZZ2|1,0|1|Sí
    """,
    "Portuguese": """
        Data|Prefixo|Decolagem|Pouso|Tempo de voo|Pousos|Ciclos
        13/06/2026|ZZ-XYZ|08:00|11:30|3:30|2|2
    """,
    "French": """
        Date|Immatriculation|Temps de vol|Nombre d'atterrissages
        Report||41200:00|26100
        13/06/2026|ZZ-XYZ|3h30|2
    """,
    "German": """
        Datum|Kennzeichen|Startzeit|Landezeit|Flugzeit|Landungen
        Übertrag||||41200:00|26100
        13.06.2026|ZZ-XYZ|08:00|11:30|3:30|2
    """,
    "Russian": """
        Месяц|Номер двигателя|Наработка за месяц, ч|Наработка за месяц, циклов|Наработка СНЭ, ч|Наработка СНЭ, циклов
        Июнь 2026|880123|3,5|2|31003,5|21002
    """,
    "Chinese": """
        序号|航班日期|机号|空中时间|起落次数
        1|2026年6月13日|ZZ-XYZ|3:30|2
        合计|||3:30|2
    """,
    "hours and minutes run together": """
        Date|Reg|T/O|LDG|Flt Time (HHMM)|Cyc
        13/06/2026|ZZ-XYZ|0800|0930|0130|1
        14/06/2026|ZZ-XYZ|0800|1000|0200|1
    """,
    "H and M under a group": """
        Date|Reg|Flight Time|<|Cycles
        ||H|M|
        2026-06-13|ZZ-XYZ|1|30|1
        2026-06-13|ZZ-XYZ|2|0|1
    """,
    "FH and FM": """
        Date|Reg|FH|FM|FC
        2026-06-13|ZZ-XYZ|1|30|1
        2026-06-13|ZZ-XYZ|2|0|1
    """,
    "a year and a month": """
        Engine S/N|Yr|Mo|EFH|EFC
        880123|2026|6|3.5|2
    """,
    "void as true or false": """
        Log Page|Date|A/C|Air Time|Cycles|Is Void
        1|2026-06-13|ZZ-XYZ|3:30|2|FALSE
        2|2026-06-13|ZZ-XYZ|3:30|2|TRUE
    """,
    "a group for each engine": """
        A/C|ZZ-XYZ

        Date|Airframe|<|Engine 1|<|Engine 2|<
        |Hours|Landings|Hours|Cycles|Hours|Cycles
        2026-06-13|3.5|1|3.5|2|3.5|1
    """,
    "totals brought and carried forward in columns": """
        TECHNICAL LOG SUMMARY|REG: ZZ-XYZ

        Date|Hours B/F|Hours Today|Hours C/F|Cycles B/F|Cycles Today|Cycles C/F
        2026-06-13|41200|3.5|41203.5|26100|2|26102
    """,
    "a row of previous totals": """
        Registration: ZZ-XYZ

        Date|Flight|Hours|Cycles|Cumulative Hours|Cumulative Cycles
        |Previous|||41200|26100
        2026-06-13|ZZ1|3.5|2|41203.5|26102
        |Total this page|3.5|2||
        |Total to date|||41203.5|26102
    """,
    "a cancelled leg with no times": """
        Tail Number|Flight Date|Origin|Dest|Out|Off|On|In|Cancelled
        ZZ-XYZ|06/13/2026|AAA|BBB|0750|0800|0930|0940|0
        ZZ-XYZ|06/13/2026|BBB|AAA|||||1
        ZZ-XYZ|06/14/2026|BBB|AAA|0750|0800|1000|1010|0
    """,
    "times of day split as the hours are": """
        AC|FLIGHT_DATE|TO_HOUR|TO_MINUTE|LD_HOUR|LD_MINUTE|FLIGHT_HOURS|FLIGHT_MINUTES|CYCLES|TOTAL_AC_FLIGHT_HOURS|TOTAL_AC_FLIGHT_MINUTES
        ZZ-XYZ|2026-06-13|8|0|11|30|3|30|2|41203|30
    """,
    "time airborne": """
        Date|Reg|TLP No|Airborne Time|No. of Landings|Voided?
        13-Jun-26|ZZ-XYZ|1|3:30|2|No
        13-Jun-26|ZZ-XYZ|2|3:30|2|Yes
    """,
    "minutes airborne and between the blocks": """
        FlightDate|TailNumber|AirborneMinutes|BlockMinutes|Landings
        2026-06-13|ZZ-XYZ|210|240|2
    """,
    "a leg's state": """
        Leg Date|Registration|Flight|STD|ATD|Take Off|Touch Down|ATA|Leg State
        13.06.2026|ZZ-XYZ|ZZ1|07:45|07:50|08:00|09:30|09:40|ARR
        13.06.2026|ZZ-XYZ|ZZ2|10:45|||||CNL
        14.06.2026|ZZ-XYZ|ZZ1|07:45|07:50|08:00|10:00|10:10|ARR
    """,
    "an opening row": """
        AIRCRAFT UTILISATION|A/C: ZZ-XYZ|From: 01-Jun-2026|To: 30-Jun-2026

        Date|Log No|Sector|Block Time|Flight Time|Cycles|A/C TSN|A/C CSN
        Opening||||||41200:00|26100
        13-Jun-2026|1|AAA-BBB|3:55|3:30|2|41203:30|26102
    """,
    "a number of cycles": """
        REGISTRATION|FLT_DT|FLT_HRS|FLT_MINS|NUM_CYCLES|VOID_FLAG
        ZZ-XYZ|13JUN2026|3|30|2|
        ZZ-XYZ|13JUN2026|3|30|2|Y
    """,
}
