"""The words that stand in dates and times: months, halves of the day, and those that change nothing."""

import re
from itertools import groupby
from unicodedata import category

from sleepangle.io.parsing.headings import squeezed

_MONTHS = (
    "jan ene gen янв",
    "feb fev фев",
    "mar mrz maa mrt мар",
    "apr abr avr апр",
    "may mai mag mei мая маи",
    "jun juin giu июн",
    "jul juil lug июл",
    "aug ago aou авг",
    "sep set сен",
    "oct okt ott out окт",
    "nov ноя",
    "dec dic dez дек",
)
# A dot stands for an optional dot and space. Hungarian needs its dot, because "de" and "du" are words elsewhere.
_MORNING = 'a.m. vorm. v.m. f.m. ap. dop. de[.] p.d. ö.ö. pg π.μ. д.п. ص ق.ظ. לפנה[״"]צ पूर्वाह्न ก่อนเที่ยง'
_AFTERNOON = 'p.m. nachm. n.m. e.m. ip. odp. pop. du[.] m.d. ö.s. ptg μ.μ. п.п. م ب.ظ. אחה[״"]צ अपराह्न หลังเที่ยง'
_UNSPACED_MORNING, _UNSPACED_AFTERNOON = "上午|凌晨|清晨|早上|午前|오전", "下午|中午|傍晚|晚上|午後|오후"
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday "
    "montag dienstag mittwoch donnerstag freitag samstag sonntag "
    "lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes miercoles jueves viernes sabado domingo "
    "lunedi martedi mercoledi giovedi venerdi sabato domenica segunda terca quarta quinta sexta feira "
    "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_FILLERS = "t at um uhr h kl klo a las alle de del г st nd rd th"
# The time beside a zone's name is the time where the night was recorded, which is what is wanted.
_ZONES = "cet cest mez mesz bst wet west eet eest msk est edt cst cdt mst mdt pst pdt jst kst ist aest aedt nzst nzdt"
_HARMLESS = {*_FILLERS.split(), *_ZONES.split()}
_ASIAN_DATE = re.compile(r"(?:星期|周|週)[一二三四五六日天]|[月火水木金土日](?:曜日)?|[월화수목금토일](?:요일)?|[年년]")


def _any_of(spaced: str, unspaced: str) -> str:
    words = "|".join(re.sub(r"\.(?!])", r"\\.?\\s?", word) for word in spaced.split())
    return rf"(?<![^\W\d_])(?:{words})(?<!\s)(?![^\W\d_])|{unspaced}"


_BEFORE = re.compile(
    rf"(?:(?:{_any_of(_MORNING, _UNSPACED_MORNING)})|(?P<pm>{_any_of(_AFTERNOON, _UNSPACED_AFTERNOON)}))\s*$"
)
# Vietnamese "SA" before a time would be Saturday in German.
_AFTER = re.compile(
    rf"\s*(?:(?:{_any_of(_MORNING + ' sa a$', _UNSPACED_MORNING)})"
    rf"|(?P<pm>{_any_of(_AFTERNOON + ' ch p$', _UNSPACED_AFTERNOON)}))"
)


def half_beside(text: str, start: int, end: int) -> re.Match[str] | None:
    """AM or PM directly after or before `text[start:end]`, in lower case. Its group `pm` tells which."""
    return _AFTER.match(text, end) or _BEFORE.search(text, 0, start)


def is_half(cell: str) -> bool:
    """Whether a cell holds only AM or PM, in any language."""
    return len(cell) > 1 and _AFTER.fullmatch(cell.lower()) is not None


def month_named(word: str) -> int:
    """From 1 to 12, or 0 for any other word."""
    word = squeezed(word)
    return next((month for month, starts in enumerate(_MONTHS, 1) if word.startswith(tuple(starts.split()))), 0)


def unknown_words(text: str, *, names_month: bool) -> list[str]:
    """The words in lower-case `text` that could change what its time means."""
    runs = groupby(_ASIAN_DATE.sub(" ", text), lambda character: category(character)[0] in "LM")
    words = ("".join(run) for is_word, run in runs if is_word)
    return [word for word in words if not (_is_harmless(squeezed(word)) or (names_month and month_named(word)))]


def _is_harmless(word: str) -> bool:
    return word in _HARMLESS or (len(word) > 1 and any(day.startswith(word) for day in _WEEKDAYS.split()))
