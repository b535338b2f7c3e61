"""The field names and codes of the NEMSIS 3, NERIS and NFIRS standards, in plain words."""

import re

# NEMSIS's codes for "not applicable", "not recorded" and "not reporting".
NOT_VALUE_CODES = (7701001, 7701003, 7701005)
NOT_VALUE = "|".join(
    [*(rf"{code}(\.0)?" for code in NOT_VALUE_CODES), "not (applicable|recorded|reporting)"]
)

# The codes of eDispatch.05 (the dispatch priority) and eResponse.23 (the response mode).
PRIORITY_CODES = {
    "2305001": "critical",
    "2305003": "emergent",
    "2305005": "lower acuity",
    "2305007": "non-acute",
    "2223001": "emergent",
    "2223003": "emergent downgraded",
    "2223005": "non-emergent",
    "2223007": "non-emergent upgraded",
}
# The codes of eResponse.07 (what the unit is equipped for), in versions 3.4 and 3.5.
UNIT_TYPE_CODES = {
    "2207003": "ambulance",
    "2207005": "supervisor",
    "2207007": "non-transport assistance",
    "2207009": "rescue",
    "2207011": "helicopter",
    "2207013": "airplane",
    "2207015": "als ambulance",
    "2207017": "bls ambulance",
    "2207019": "critical care ambulance",
    "2207021": "als non-transport",
    "2207023": "bls non-transport",
    "2207025": "wheelchair van",
    "2207027": "non-transport",
    # NERIS's types of unit, where they are usual ones
    **dict.fromkeys(["ladder small", "ladder tall", "ladder tiller", "platform"], "ladder"),
    **dict.fromkeys(["ladder quint", "platform quint", "quint tall"], "quint"),
    "engine struct": "engine",
    "engine wui": "brush",
    "als amb": "medic",
    "bls amb": "ambulance",
    "chief staff command": "chief",
}

# Starts the name of a NEMSIS element that no reader has a use for.
UNRELATED = "unrelated"

_NEMSIS_NUMBER = re.compile(
    r"\be ?(airway|arrest|crew|device|dispatch|disposition|exam|history|injury|labs|medications"
    r"|narrative|other|outcome|patient|payment|procedures|protocols|record|response|scene"
    r"|situation|times|vitals) ?(\d\d?)(?!\d)"
)
_NEMSIS_ELEMENTS = {
    ("times", 1): "call received time",
    ("times", 2): "dispatch notified time",
    ("times", 3): "unit dispatched time",
    ("times", 5): "en route time",
    ("times", 6): "on scene time",
    ("times", 9): "left scene time",
    ("times", 11): "hospital arrival time",
    ("times", 13): "back in service time",
    ("scene", 5): "initial responder arrival time",
    ("scene", 11): "scene location",
    ("response", 3): "incident number",
    ("response", 4): "response number",
    ("response", 7): "unit type",
    ("response", 13): "unit number",
    ("response", 14): "unit call sign",
    ("response", 23): "response mode",
    ("dispatch", 1): "call type",
    ("dispatch", 5): "dispatch priority",
}
# What an export adds to an element's number when it splits the element or states its zone.
_QUALIFIER = re.compile(r"\b(lat|latitude|lon|long|lng|longitude|x|y|utc|gmt)\b")

# Patterns for the start of a name, without its spaces.
_NAMES = {
    "luclear": "clear time",
    "inccont": "controlled time",
    "dispatchtimecallarrival": "call received time",
    "basepoint(geometry)?(coordinates)?$": "scene location",
    "baseincidentnumber$": "incident number",
    "incidenttypestype$": "incident type",
    ".*initialresponderarrived": "initial responder arrival time",
}


def plain_words(words: str) -> str:
    """Translate a column's name, given as lowercase words, if a standard defines it.

    A NEMSIS element's number may stand anywhere in the name, as in `Scene GPS (eScene.11)`. Any
    name that no standard defines is returned as it is.
    """
    if found := _NEMSIS_NUMBER.search(words):
        meaning = _NEMSIS_ELEMENTS.get((found[1], int(found[2])))
        if meaning is None:
            return f"{UNRELATED} {words}"
        rest = f"{words[: found.start()]} {words[found.end() :]}"
        return " ".join([meaning, *_QUALIFIER.findall(rest)])
    joined = words.replace(" ", "")
    return next((plain for start, plain in _NAMES.items() if re.match(start, joined)), words)
