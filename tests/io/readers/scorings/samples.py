"""One short night, from 4 to 5 March 2026, as each program's description says that it is written."""

NOXTURNAL = """\
Heure de début,Heure de fin,Événement,Durée,
[],[],[],[s],
04/03/2026 23:50:00,05/03/2026 00:10:00,Dos,1200,
04/03/2026 23:50:00,04/03/2026 23:50:30,Éveil,30,
04/03/2026 23:50:30,04/03/2026 23:51:00,N2,30,
04/03/2026 23:59:50,05/03/2026 00:00:10,A. Obstructive,20.5,
05/03/2026 00:01:00,05/03/2026 00:01:15,Hypopnée,15,
05/03/2026 00:02:00,05/03/2026 00:02:00,A. Centrale,0,
05/03/2026 00:03:00,05/03/2026 00:03:05,Micro-éveil,5,
"""

DOMINO = """\
Signal ID: FlowD\\flow
Start Time: 3/4/2026 11:50:00 PM
Unit: s
Signal Type: Impuls

04.03.2026 23:59:50,000-00:00:10,500; 21;Obstructive Apnea; N2
05.03.2026 00:01:00,000-00:01:15,000; 15;Hypopnea; N2
05.03.2026 00:02:00,000-00:02:00,000; 0;Central Apnea; N2
05.03.2026 00:03:00,000-00:03:05,000; 5;Body event; N2
"""

DOMINO_STAGES = """\
Signal ID: SchlafProfil\\profil
Start Time: 3/4/2026 11:50:00 PM
Signal Type: Discret
Events list: N4,N3,N2,N1,REM,Wake,Movement
Rate: 30 s

04.03.2026 23:50:00,000; Wake
04.03.2026 23:50:30,000; N2
04.03.2026 23:51:00,000; A
04.03.2026 23:51:30,000; A
"""

REMLOGIC = """\
RemLogic Event Export
Patient:\t
Recording Date:\t04/03/2026

Events Included:
APNEA-OBSTRUCTIVE
HYPOPNEA

Sleep Stage\tTime [hh:mm:ss]\tEvent\tDuration[s]
W\t23:50:00\tPOSITION-SUPINE\t1200
W\t23:50:00\tSLEEP-S0\t30
S2\t23:50:30\tSLEEP-S2\t30
S2\t23:59:50\tAPNEA-OBSTRUCTIVE\t20.5
S2\t00:01:00\tHYPOPNEA\t15
S2\t00:02:00\tAPNEA-CENTRAL\t0
S2\t00:03:00\tAROUSAL\t5
"""

_EVENTS = (("Obstructive Apnea", 590, 20.5), ("Hypopnea", 660, 15), ("Central Apnea", 720, 0), ("Arousal", 780, 5))


def event(tag, label, start, duration, more=""):
    return (
        f"<ScoredEvent><{tag}>{label}</{tag}><Start>{start}</Start><Duration>{duration}</Duration>{more}"
        "</ScoredEvent>\n"
    )


PROFUSION = (
    '<?xml version="1.0" encoding="utf-8"?>\n<CMPStudyConfig><EpochLength>30</EpochLength>\n'
    "<ScoredEventSettings><ScoredEventSetting><Name>Mixed Apnea</Name></ScoredEventSetting></ScoredEventSettings>\n"
    f"<ScoredEvents>\n{''.join(event('Name', *one) for one in _EVENTS)}</ScoredEvents>\n"
    "<SleepStages><SleepStage>0</SleepStage><SleepStage>2</SleepStage></SleepStages></CMPStudyConfig>\n"
)

NSRR = (
    '<?xml version="1.0" encoding="UTF-8"?>\n<PSGAnnotation><ScoredEvents>\n'
    + event("EventConcept", "Recording Start Time", 0, 1200, "<ClockTime>01.01.85 23.50.00</ClockTime>")
    + "".join(event("EventConcept", f"{label.capitalize()}|{label}", *when) for label, *when in _EVENTS)
    + event("EventConcept", "Wake|0", 0, 30, "<EventType>Stages|Stages</EventType>")
    + event("EventConcept", "Stage 2 sleep|2", 30, 30, "<EventType>Stages|Stages</EventType>")
    + "</ScoredEvents></PSGAnnotation>\n"
)

SLEEPWARE = """\
<?xml version="1.0" encoding="utf-8"?>
<PatientStudy xmlns="http://www.respironics.com/PatientStudy.xsd"><Acquisition><Sessions><Session>
<RecordingStart>2026-03-04T23:50:00</RecordingStart><Duration>1200</Duration><LightsOff>10</LightsOff>
<Segments><Segment><Duration>600</Duration></Segment></Segments></Session></Sessions></Acquisition>
<ScoringData><Events>
<Event Family="User" Type="Gain" Start="0" Duration="0" />
<Event Family="Respiratory" Type="ObstructiveApnea" Start="590" Duration="20.5" />
<Event Family="Respiratory" Type="Hypopnea" Start="660" Duration="15" />
<Event Family="Respiratory" Type="CentralApnea" Start="720" Duration="0" />
<Event Family="Neuro" Type="Arousal" Start="780" Duration="5" />
</Events><StagingData>
<UserStaging><NeuroAdultAASMStaging>
<Stage Type="Wake" Start="0" /><Stage Type="NonREM2" Start="30" /><Stage Type="NotScored" Start="60" />
</NeuroAdultAASMStaging></UserStaging>
<MachineStaging><NeuroAdultAASMStaging><Stage Type="REM" Start="0" /></NeuroAdultAASMStaging></MachineStaging>
</StagingData></ScoringData>
<BodyPositionState><BodyPositionItem Position="Up" Start="0" /><BodyPositionItem Position="Supine" Start="5" />
</BodyPositionState></PatientStudy>
"""


def remlogic_xml(*events):
    rows = (
        f'<Event><Type dt:dt="string">{label}</Type><StartTime>{start}</StartTime><StopTime>{stop}</StopTime>'
        "<Parameters><Parameter><Type>x</Type></Parameter></Parameters></Event>\n"
        for label, start, stop in events
    )
    return f'<?xml version="1.0"?>\n<EventExport><Events>\n{"".join(rows)}</Events></EventExport>\n'


REMLOGIC_XML = remlogic_xml(
    ("SLEEP-S0", "2026-03-04T23:50:00.000000", "2026-03-04T23:50:30.000000"),
    ("SLEEP-S2", "2026-03-04T23:50:30.000000", "2026-03-04T23:51:00.000000"),
    ("APNEA-OBSTRUCTIVE", "2026-03-04T23:59:50.000000", "2026-03-05T00:00:10.500000"),
    ("HYPOPNEA", "2026-03-05T00:01:00.000000", "2026-03-05T00:01:15.000000"),
    ("APNEA-CENTRAL", "2026-03-05T00:02:00.000000", "2026-03-05T00:02:00.000000"),
    ("AROUSAL", "2026-03-05T00:03:00.000000", "2026-03-05T00:03:05.000000"),
)

ALL = {"noxturnal": NOXTURNAL, "domino": DOMINO, "remlogic": REMLOGIC, "profusion": PROFUSION, "nsrr": NSRR}
ALL |= {"sleepware": SLEEPWARE, "remlogic_xml": REMLOGIC_XML}
BREATHING = [("apnea", "obstructive", 590, 610.5), ("hypopnea", None, 660, 675), ("apnea", "central", 720, 720)]


def events_of(night):
    return [(one.kind, one.origin, one.start_s, one.end_s) for one in night.scorings[0].events]
