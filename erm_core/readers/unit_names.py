"""What the name of a unit says: its type, its number, and whether it is a unit's name at all."""

import re
from unicodedata import normalize

UNKNOWN_TYPE = "unit"  # of a unit whose name says nothing

# For each type: how its name is spelled out, and its usual abbreviations. The first to fit counts.
_TYPES = {
    "chief": ("battalion|chief|deputy|division|district", "b|bc|bn|bat|batt|c|ch|dc|dep|div"),
    "engine": ("engine|pumper", "e|en|eng"),
    "ladder": ("ladder|truck|tower|aerial|tiller", "l|ld|lad|tl|twr|t|tk|tr|trk"),
    "quint": ("quint", "q|qt"),
    "medic": ("medic|paramedic", "m|md|med|pm|als"),
    "ambulance": ("ambulance", "a|am|amb|bls|ems"),
    "aid": ("aid", ""),
    "squad": ("squad", "sq|sqd"),
    "rescue": ("rescue", "r|rs|res|rsq"),
    "brush": ("brush|wildland", "br|bru"),
    "tanker": ("tanker|tender", "tn|tnk|wt"),
    "hazmat": ("hazmat|hazard", "hm|hz|haz"),
    "boat": ("boat|fireboat|marine", "fb|bt"),
}
_OTHER_WORDS = (
    "unit|company|fire|air|light|heavy|safety|support|supervisor|command|utility|reserve|rehab"
    "|investigator|investigation|marshal|training|duty|officer|captain|private|mutual|helicopter"
    "|foam|water|car|van|transport|ground|response|quick|special|mobile|peak|day|night|station"
    "|airport|attack|patrol|cart|bike|spare|other|vehicle|apparatus"
)
_TRADE_WORD = re.compile(f"({'|'.join(words for words, _ in _TYPES.values())}|{_OTHER_WORDS})s?")
_TITLE_AND_NAME = re.compile(r"(?i)\b(capt|captain|lt|lieutenant|ff|mrs?|ms|dr)\.? [^\W\d]{2}")
_REMARK = re.compile(r"(?<=\d)([A-Za-z]?)\s*([(,;:/]|\s-\s)\s*[^\W\d]{2}.*")
_WORD = re.compile(r"[^\W\d_]+")
_NERIS_ID = re.compile(r"[A-Z]{2}\d{8}S\d{3}U\d{3}")  # a department, a station and a unit
_FILLERS = {"or", "and", "unit", "units", "company", "companies", "fire"}
LONGEST_ABBREVIATION = 3


def type_in_words(text: str) -> str | None:
    """The type of unit that a text spells out, as `engine` for `Engine_ID`. None if none."""
    words = _WORD.findall(text.lower())
    for word in words:
        for kind, (spelled, _) in _TYPES.items():
            if re.fullmatch(f"({spelled})s?", word):
                return kind
    return None


def usual_type(stated: str) -> str:
    """The one name for a stated type, so that files agree: `ladder` for `Truck or aerial`.

    A type that says more, such as `rescue captain` or `brush truck`, is only put in lower case.
    """
    text = " ".join(normalize("NFKC", stated).lower().replace("_", " ").split())
    words = [word for word in _WORD.findall(text) if word not in _FILLERS]
    kinds = {type_in_words(word) for word in words}
    if len(kinds) == 1 and None not in kinds and not re.search(r"\d", text):
        return str(kinds.pop())
    return _abbreviated(text) or text


def _abbreviated(letters: str) -> str | None:
    fits = (kind for kind, (_, short) in _TYPES.items() if short and letters in short.split("|"))
    return next(fits, None)


def infer_unit_type(name: str) -> str:
    """The type that a unit's name suggests: `engine` for `E9` and for `Engine 9`.

    Letters that are no usual abbreviation are a type of their own, as `qrv` for `QRV1`.
    """
    if kind := type_in_words(name):
        return kind
    if _NERIS_ID.fullmatch(name):
        return UNKNOWN_TYPE
    before_number = re.search(r"([^\W\d_]+)[\s#._-]*\d", name)
    words = [before_number[1]] if before_number else _WORD.findall(name)
    if not words:
        return UNKNOWN_TYPE
    letters = words[0].lower()
    return _abbreviated(letters) or letters


def is_trade_word(word: str) -> bool:
    """Whether a word is one that departments name their units by."""
    return _TRADE_WORD.fullmatch(word.lower()) is not None


def without_remark(name: str) -> str:
    """A unit's name less what follows its number, which may be its crew: `E9 (Smith)` is `E9`."""
    return _REMARK.sub(r"\1", name)


def split_units(text: str) -> list[str]:
    """The units in one cell of a roster, as three for `E9, L4 & M31` or `E9 L4 M31`."""
    text = re.sub(r" ?\([^()]*\)", "", text)
    if text.startswith("[") and text.endswith("]"):  # a list, as JSON or Python writes it
        text = re.sub(r"[\"']", "", text[1:-1])
    if not re.search(r"[^\W_]", text):
        return []
    if all(re.fullmatch(r"[^\W\d_]+-?\d+\w?", word) for word in text.split()):
        return text.split()
    parts = [part.strip() for part in re.split(r"[,;|/&+]| and ", text) if part.strip()]
    if all(re.search(r"\d", part) for part in parts):
        return [without_remark(part) for part in parts]
    return [without_remark(text)] if len(parts) < 3 else parts


def may_name_person(name: str) -> bool:
    """Whether a text could be a person's name or a remark, and not the name of a unit.

    A unit's name is made of abbreviations, numbers and the words of the trade. One other word may
    come first if there is a number, as in `Franklin Engine 1` and `Gator 2`.
    """
    words = _WORD.findall(name)
    strange = [
        i
        for i, word in enumerate(words)
        if not is_trade_word(word)
        and not (len(word) <= LONGEST_ABBREVIATION and (len(word) == 1 or not word.istitle()))
    ]
    if not strange:
        return False
    if _TITLE_AND_NAME.search(name) or not re.search(r"\d", name):
        return True
    return strange != [0] or name[0].isdigit()


def unit_key(name: str) -> str:
    """What the spellings of one unit's name share: `E09`, `e9` and `E-9` give the same."""
    parts = re.findall(r"[^\W\d_]+|\d+", normalize("NFKC", name).casefold())
    return " ".join(part.lstrip("0") or "0" for part in parts) or name
