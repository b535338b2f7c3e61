"""Guess what a column holds from its name. The callers then check the guess against its values."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

from erm_core.readers.standards import UNRELATED, plain_words

# The outer key of a nested record, where it says nothing of the fields inside.
_CONTAINER = re.compile(r"^((attributes|data|details|fields|info|properties|record)\.)+(?=\D)")

# For each purpose: patterns for a name's letters, best first, and those that rule a name out.
Vocabulary = tuple[tuple[str, ...], str]

_EVENT = "call|incident|inc|event|cad|alarm|dispatch|run|case|crash|collision|accident|response"
_LATER = (
    "arriv|scene|route|clear|close|end(ed)?(date|time|$)|complet|avail|transport|hospital|depart"
    "|patient|control|cancel|modif|updat|edit|load|export|birth|dob|inservice|inquarters|stag(ed|ing)"
    "|^arv|^clr|backat|backin|destination|transferof"
)
# Times in a patient's record. They may come before the call, but are not the call.
_CLINICAL = (
    "(?<!resp)(?<![st]i)onset|symptom|knownwell|seenwell|seennormal|cardiacarrest|cpr|resuscitat"
    "|vital|medication|procedure|assessment|intake|injury|death|signature|admission|discharge"
)
CALL_TIME: Vocabulary = (
    (
        "receiv|recv|rcvd|psap|callarriv|phonepickup|911",
        "call|alarm|alm",
        "^(time|datetime|timestamp|dateandtime|date)(local|utc)?$|incident|event|crash|occ",
        "creat|entry|enter|report|open|start|queue",
        "dispatch|notif|assign",
        "",
    ),
    f"^(?!.*callarriv).*({_LATER}|{_CLINICAL}|{UNRELATED})",
)
ARRIVAL: Vocabulary = (
    ("first.*(scene|arriv)", "onscene|atscene", "arriv|scene|onsite|onloc|^ar[rv](time|date|dt)"),
    "callarriv|hospital|dest|depart|left|leave|clear|transport|facility|staging|route|cancel"
    f"|{UNRELATED}",
)
RESPONSE: Vocabulary = (
    (
        "^responses$|totalresp",
        "^(incident|first)?resp(onse)?(time|tm|duration|interval)?(in)?(s|sec|min|$)",
        "resp.*(time|sec|min)|attendancetime|timetoarriv",
    ),
    f"dispatch|turnout|travel|target|goal|valid|standard|date|{UNRELATED}",
)
IDENTIFIER: Vocabulary = (
    (
        "^(master|cad|ems|fire)?(call|incident|inc|event)(number|num|nbr|no|id|key)$",
        f"({_EVENT}).*(number|num|nbr|no|id|key)$|^(number|id)of({_EVENT})$",
        f"^({_EVENT}|id|identifier|reference|ref|number)$",
    ),
    "unit|vehicle|station|patient|type|phone|caller|taker|dispatcher|zone|area|district|beat|grid"
    f"|street|priority|agency|level|sequence|alarms|calls|callback|{UNRELATED}",
)
CALL_TYPE: Vocabulary = (
    (
        "^(call|incident|inc|event)?type(desc(ription)?|name|text)?$",
        "(call|incident|inc|event)type|nature|problem|complaint|typeof(call|incident)"
        "|dispatchreason",
        "^(call|incident|event|crash)?(category|class|classification|group|type|kind)$",
        "^(call|incident|event)?(description|descript|descr?|title|reason)$|servicetype",
    ),
    f"unit|vehicle|{UNRELATED}",
)
PRIORITY: Vocabulary = (
    (
        "final.*priority|priority.*final",
        "^(call|incident|inc|event|cad|dispatch|response)?(priority|prio|pri|prty)"
        "(code|level|number|num|no|id|desc|description|name|text)?$",
        "priority",
        "determina(nt|te)|^(mpds|ampds|emd|fpds)(code|level)?$|severitylevel(code)?$",
        "^(call|incident|dispatch)?(acuity|urgency)(level|code)?$",
        "^response(mode|urgency)(toscene)?$",
    ),
    f"transport|patient|hospital|destination|by$|user|chang|time|date|reason|{UNRELATED}",
)
_UNIT = "unit|apparatus|appliance|vehicle|resource|company|ambulance"
UNIT: Vocabulary = (
    (
        "callsign$|radioname$|caddesignation1?$",
        f"^(cad|ems|fire|responding|dispatched|assigned|reported|response)?({_UNIT}|app)"
        "(id|name|code|number|num|nbr|no|designator|identifier|dispatched|assigned)?$",
        f"(unitresponses?|({_UNIT})s|apparatus)((reported)?unit(id|name)?|id|name)$",
        "unitid(reported|linked)?$",
        f"^(first|primary|1st)(arriving|arrived|due|in|onscene|dispatched)?({_UNIT})(id|name)?$",
        "unitnerisid$|^units(dispatched|assigned|sent)?$",
    ),
    UNRELATED,
)
# NERIS names a registered unit in one of these fields, and any other unit in the other.
NERIS_UNIT = r"reportedunitid$|unitnerisid$|unitid(reported|linked)$"
UNIT_TYPE: Vocabulary = (
    (f"({_UNIT}|^app)s?(type|class|category|kind)(name|code|desc|description)?$|typeof({_UNIT})$",),
    UNRELATED,
)
# The steps of a unit's run. A time that is only that of the call's first or last unit ranks lower.
_OWN = "^(?!.*(first|last|1st|incident))"
_NOT_A_STEP = f"cancel|patient(?!.*dest)|stag(ed|ing)|modif|updat|{UNRELATED}"
_DISPATCHED = (
    "dispatch(ed)?(date|time|dt|tm|ts|at|on|utc|local|and|stamp)*$|assign|^disp(date|time|dt|tm)"
)
DISPATCH: Vocabulary = (
    (
        f"{_OWN}.*unit.*({_DISPATCHED}|notif)",
        f"{_OWN}.*({_DISPATCHED}|toned|paged|mobili[sz]ed)",
        _DISPATCHED,
    ),
    f"route|arriv|scene|clear|clos|receiv|dispatchnotified|queue|{_NOT_A_STEP}",
)
_ROLLING = "route|responding|rolling|^enr(t|date|time|dt|tm)|mobile(date|time|$)"
EN_ROUTE: Vocabulary = (
    (f"{_OWN}.*({_ROLLING})", _ROLLING, "^respon(se|ded|d)(date|dt|time)"),
    f"hospital|dest|facility|transport|quarters|{_NOT_A_STEP}",
)
UNIT_ARRIVAL: Vocabulary = (
    (
        f"{_OWN}.*(onscene|atscene)",
        f"{_OWN}.*({ARRIVAL[0][-1]})(?<!initialresponderarriv)",
        *ARRIVAL[0],
    ),
    f"{ARRIVAL[1]}|patient|quarters|initialresponder",
)
_HOSPITAL = "(hosp|destination|dest(date|time|$)|facility)"
TRANSPORT: Vocabulary = (
    (
        f"transport|(route|depart)(to|for)?{_HOSPITAL}|^(time)?to{_HOSPITAL}",
        "(left|leave|depart(ed)?)scene|scenedepart|^(time)?depart",
    ),
    f"arriv|complet|end(ed)?(date|time|$)|clear|{_NOT_A_STEP}",
)
AT_HOSPITAL: Vocabulary = (
    (f"(arriv.*|at){_HOSPITAL}|{_HOSPITAL}arriv|transport(arriv|complet|end)", _HOSPITAL),
    f"route|clear|left|leave|depart|transfer|landing|alert|notif|^(time)?to|{_NOT_A_STEP}",
)
AVAILABLE: Vocabulary = (
    (
        f"{_OWN}.*(avail|inservice)",
        f"{_OWN}.*(clear|^clr)",
        "avail|inservice|clear",
        "clos(e|ed)(?!st)|complet|finish|^end(ed)?(date|time)",
    ),
    f"unavail|transport|report|{_NOT_A_STEP}",
)
PLACE_NAME: Vocabulary = (
    (
        "^(station|stn|facility|hospital|site|post|base|depot)?name$",
        "^(station|stn|facility|hospital|site|post|base|depot|label|title|nom|nombre)$",
        "name|label",
        "(station|stn|facility|hospital|post).*(id|number|num|no|code)$",
        "^(id|code|number)$",
    ),
    "street|city|county|state|owner|contact|chief|user|file|agency",
)
AREA_NAME: Vocabulary = (
    ("^name$", "name|label|title", "dist|ward|zone|battalion|beat|area$|region|precinct", "id$"),
    "shape|^area$|objectid|globalid|^fid$|state|county|member|rep|first|last",
)
CAPACITY: Vocabulary = (("^(unit|station)?capacity$", "^(maxunits|bays|numbays|slots)$"), "bed")

_FAMILIAR = re.compile(
    r"\b(lat|latitude|lon|long|lng|longitude|x|y|easting|northing|time|date|datetime|timestamp|name"
    r"|id|type|location|point|number|capacity|address)\b"
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name as lowercase words without accents: `OnSceneDtTm` is `on scene dt tm`."""
    name = _CONTAINER.sub("", name)
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain.replace("#", " number")).lower()
    return plain_words(" ".join(re.findall(r"[^\W_]+", spaced)))


def letters(name: str) -> str:
    """A name's `words` without the spaces: `OnSceneDtTm` is `onscenedttm`."""
    return words(name).replace(" ", "")


def rank(name: str, vocabulary: Vocabulary) -> int | None:
    """How well a name suits a purpose: 0 is best, and None is not at all."""
    patterns, never = vocabulary
    if re.search(never, letters(name)):
        return None
    return next((i for i, p in enumerate(patterns) if re.search(p, letters(name))), None)


def ranked(names: Iterable[str], vocabulary: Vocabulary) -> list[str]:
    """The names that suit a purpose, best first, whatever their order in the file."""
    ranks = {name: r for name in names if (r := rank(name, vocabulary)) is not None}
    return sorted(ranks, key=lambda name: (ranks[name], len(letters(name)), letters(name)))


def is_familiar(name: str) -> bool:
    """Whether a text contains a word that is common in headers, such as `lat` or `date`."""
    return len(name) < 40 and _FAMILIAR.search(words(name)) is not None


def first_named(names: Iterable[str], *patterns: str) -> str | None:
    """The name whose `letters` fully match a pattern, trying `patterns` in order. None if none
    does.
    """
    spelled = {name: letters(name) for name in names}
    fits = (n for pattern in patterns for n, text in spelled.items() if re.fullmatch(pattern, text))
    return next(fits, None)
