"""What recorders call their sensors in other languages. Each is a pattern for squeezed text, of stems."""

from sleepangle.io.parsing.headings import squeezed


def _any_of(*stems: str) -> str:
    return "|".join(squeezed(stem) for some in stems for stem in some.split())


FLOW = _any_of(
    "flow flux fluss flujo débit luftstrom atemstrom luchtstroom flöde virtaus przepływ průtok akış akım áramlás",
    "поток ροή 气流 氣流 気流 フロー 기류",
)
NOSE = _any_of("nasal nasa nase neus nariz narin nosow burun назал носов 鼻 비강")
PRESSURE = _any_of("pres druck druk tryck trykk paine ciśn basınç давл 压 圧 壓 압력")
CANNULA = _any_of("canul cannul kanül kanyl kaniul lunette nasenbrille neusbril канюл カニュ")
THERMAL = _any_of("therm termist termic termop termoc терм 热敏 熱敏 サーミスタ")
THORAX = _any_of(
    "thor chest ribcage brust torax torac toraks peito pecho poitrine borst bröst bryst rintak klatk hrudn göğüs",
    "mellkas груд торак θώρα 胸 흉부 가슴",
)
ABDOMEN = _any_of("abd addom bauch buik ventre vientre brzu břich vatsa karın живот брюш абдом κοιλ 腹 복부")
BELT = _any_of("effort belt ceinture gurt cinta cintur fascia esfuerzo esforço sforzo усили")
SNORE = _any_of("snor ronfl schnarch ronq ronc russam russar snurk snark chrap horla храп 鼾 いびき 코골")
LEAK = _any_of("leak leck fuite fuga")
POSITION = _any_of(
    "position pos posture postura posição posición posizione positie posisjon pozycja pozice poziție pozíció pozisyon",
    "lage houding ligging poloha asento положение положени позиция поза θέση 体位 體位 姿勢 睡姿 체위 자세",
)
BODY = _any_of(
    "body sleep körper koerper schlaf lichaams slaap kropps krops vücut sensor",
    "corp corpo corps corporal corporea corporelle cuerpo ciała těla тела",
)
