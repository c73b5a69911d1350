"""The words that people head their columns with."""

import re
import unicodedata


def plain(text: str) -> str:
    """Drop case and accents, and write superscripts as digits."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ي", "ی").replace("ك", "ک"))
    return "".join(c for c in letters if not unicodedata.combining(c)).strip()


def _words(text: str) -> frozenset[str]:
    return frozenset(plain(text).replace(",", " ").split())


ROLES = {
    "flow": _words(
        "q qobs qmean qm qd qmm qls qmj flow flows streamflow discharge runoff inflow outflow cfs "
        "cms cumecs caudal gasto débit débits abfluss durchfluss vazão descarga portata afvoer "
        "debiet przepływ دبی آبدهی جریان расход"
    ),
    "precip": _words(
        "p pr pp ppt ptot prec prcp precip precipitation precipitations rain rainfall rr pluie "
        "lluvia precipitación chuva precipitação niederschlag pioggia neerslag بارش باران осадки"
    ),
    "tmax": _words("tmax tx"),
    "tmin": _words("tmin tn"),
    "temp": _words("t temp temperature temperatur temperatura tmean tavg tair tas tmoy دما"),
    "other": _words(
        "pet et etp evap evaporation evapotranspiration level stage height nivel niveau cota "
        "hauteur pegel wasserstand swe snow area elevation latitude longitude"
    ),
}
# A column with one of these words describes a value, but is not one.
REMARKS = _words("flag flags code cd qc qa quality qcode qualifier symbol sym grade status period")
PARTS = {
    "year": _words("year years yr yyyy yy wy año ano année an jahr anno jaar سال"),
    "month": _words("month mnth mon mo mm mes mois monat mese ماه"),
    "day": _words("day dd dy dia jour tag giorno روز"),
    "hour": _words("hour hr hh hora heure stunde"),
    "minute": _words("minute"),
    "zone": _words("tz timezone zone"),
    "date": _words("date dates datetime timestamp fecha data datum تاریخ дата"),
    "time": _words("time zeit uhrzeit"),
    "site": _words("site station gauge gage id basin estación estação location"),
    "unit": _words("unit units"),
}
_FILLERS = _words("water hydrological calendar of measure no nu number id code cd name monitoring")

_MONTHS = (
    "january enero janvier januar janeiro gennaio فروردین",
    "february febrero février februar fevereiro febbraio اردیبهشت",
    "march marzo mars märz mrz março خرداد",
    "april abril avril aprile تیر",
    "may mayo mai maio maggio مرداد",
    "june junio juin juni junho giugno شهریور",
    "july julio juillet juli julho luglio مهر",
    "august agosto août آبان",
    "september septiembre septembre setembro settembre آذر",
    "october octubre octobre oktober outubro ottobre دی",
    "november noviembre novembre novembro بهمن",
    "december diciembre décembre dezember dezembro dicembre اسفند",
)
MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in _words(names)
    for length in (3, 4, 20)
    if name[:length] != "jui"  # June or July
}


def month_number(text: str) -> int | None:
    return MONTH_NUMBERS.get(plain(text).rstrip("."))


def tokens(name: str) -> list[str]:
    """Split a heading into words, leaving out any bracketed unit."""
    outside = re.sub(r"[(\[].*?[)\]]", " ", re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", name))
    return re.findall(r"[^\W\d_]+", plain(outside))


def role_of(name: str) -> str | None:
    """Return what a column measures, as far as its heading tells."""
    words = tokens(name)
    if REMARKS.intersection(words):
        return "remark"
    # A single letter counts only at the start: the "p" of "flow_p" is not rain.
    words = words[:1] + [word for word in words[1:] if len(word) > 1]
    role = next((role for word in words for role, known in ROLES.items() if word in known), None)
    if role == "temp":
        for kind, marks in {
            "other": "water dew dewpoint soil",
            "tmax": "max maximum",
            "tmin": "min minimum",
        }.items():
            if set(marks.split()).intersection(words):
                return kind
    return role


def part_of(name: str) -> str | None:
    """Return which part of a date, or what label of a row, a column holds."""
    words = tokens(name)
    if role_of(name) in ROLES:
        return None
    if PARTS["date"].intersection(words) or words[:3] == ["yyyy", "mm", "dd"]:
        return "date"
    if words[:2] == ["hh", "mm"]:
        return "time"
    for part, known in PARTS.items():
        if known.intersection(words) and set(words) <= known | _FILLERS:
            return part
    return None
