"""Open a file of any format, known by its content and not by its name."""

import re
import zipfile
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd
import pyarrow.compute as pc

from erm_core.errors import InputError
from erm_core.readers import archives, kml, layers, workbooks
from erm_core.readers.delimited import read_delimited
from erm_core.readers.encodings import to_utf8
from erm_core.readers.json_files import read_json
from erm_core.readers.options import AUTOMATIC, FLAGS, AmbiguousInput, ReadOptions
from erm_core.readers.sheet import Sheet, quote_names
from erm_core.readers.source import Source, source_name

Parts = dict[str, Callable[[], Sheet]]  # a file's tables by name, each read when called

MAX_TRIED_PARTS = 12  # with more, the user is asked at once
_DATA = re.compile(r"\.(csv|tsv|tab|txt|dat|psv|xls[xm]?|parquet|(geo|nd)?jsonl?|gpkg|shp)$", re.I)
_JSON_START = rb'\s*(\{\s*["}]|\[\s*[\[{\]])'
_BEFORE_JSON = {
    rb"(//[^\n]*+\s*+|/\*(?>(?s:.*?)\*/)\s*+)++": "a comment before it (// or /*)",
    rb"```\w*": "a code fence around it (```)",
}
_REFUSED = {
    rb"%PDF": "a PDF",
    rb"7z\xbc\xaf|Rar!|\x28\xb5\x2f\xfd|(?s:.{257})ustar": "an archive other than ZIP",
    rb"\x1f\x8b": "compressed twice",
    rb"(?i)\s*<(\?xml|!doctype|html|table|kml|ogr|gml)": "XML or a web page",
}


def read_table(source: Source, options: ReadOptions = AUTOMATIC) -> pd.DataFrame:
    """The file's cells as trimmed text under its header, indexed by their rows' numbers.

    An empty cell is NaN. A file with no header gets `column 1`, `column 2` and so on.
    """
    sheet = open_sheet(source, options, numbered=True)
    for fault, at in sheet.malformed.items():
        if len(at):
            raise InputError(f"{sheet.source}: row {sheet.rows[at[0]]}: {fault}. Mend that row.")
    table = pd.DataFrame(
        {n: pc.utf8_trim_whitespace(sheet.cells[n]).to_pandas() for n in sheet.cells.column_names}
    )
    return table.where(table != "").set_axis(sheet.rows)


def open_sheet(
    source: Source,
    options: ReadOptions,
    fits: Callable[[Sheet], object] = lambda sheet: True,
    *,
    numbered: bool = False,
) -> Sheet:
    """Open one table of a file, which may hold several (as sheets, layers or zipped files).

    Args:
        source: The file.
        options: Its `sheet` names the table to read, and its `encoding` that of any text.
        fits: Says whether a table holds what the caller wants. If there are several tables and none
            is named, the only one that fits is read.
        numbered: Whether the header may hold numbers, as that of a matrix does.

    Raises:
        AmbiguousInput: If the user must choose among several tables.
        InputError: If the file is damaged, too large, empty or of a format that is not read.
    """
    name = source_name(source)
    parts = _list_parts(source, options, numbered)
    if not parts:
        raise InputError(f"{name}: holds no table or map layer. Give a CSV, Excel or map file.")
    if len(parts) == 1:
        return _with_rows(next(iter(parts.values()))())
    if options.sheet is not None:
        wanted = options.sheet.casefold()
        for part, read in parts.items():
            if wanted in (part.casefold(), *map(str.casefold, _short_names(part))):
                sheet = _with_rows(read())
                sheet.part = part
                return sheet
        raise _which_part(name, parts, f"Nothing in it is called {options.sheet!r}. ")
    filled: dict[str, Sheet] = {}
    fitting = []
    for part, read in parts.items() if len(parts) <= MAX_TRIED_PARTS else ():
        with suppress(InputError):
            filled[part] = _with_rows(read())
            if fits(filled[part]):
                fitting.append(part)
        if len(fitting) > 1:
            break
    fitting = fitting or list(filled)
    if len(fitting) != 1:
        raise _which_part(name, parts)
    sheet = filled[fitting[0]]
    sheet.part = fitting[0]
    sheet.notes.append(f"Of {quote_names(parts)}, only {sheet.part!r} was read.")
    return sheet


def _short_names(part: str) -> tuple[str, str]:
    return PurePosixPath(part).name, PurePosixPath(part).stem


def _which_part(source: str, parts: Parts, preface: str = "") -> AmbiguousInput:
    question = f"{preface}It holds {quote_names(parts)}. Which should be read?"
    return AmbiguousInput(source, question, "sheet", FLAGS["sheet"], choices={p: p for p in parts})


def _with_rows(sheet: Sheet) -> Sheet:
    if not len(sheet):
        raise InputError(f"{sheet.source}: has no rows of data. Export it again.")
    return sheet


def _list_parts(source: Source, options: ReadOptions, numbered: bool) -> Parts:
    name, content = source_name(source), archives.load(source)
    if content.startswith(layers.SHAPEFILE_MARK):
        files = {".shp": content}
        if isinstance(source, Path):
            for suffix in layers.SHAPEFILE_PARTS[1:]:
                for beside in (source.with_suffix(suffix), source.with_suffix(suffix.upper())):
                    if beside.is_file():
                        files[suffix] = archives.load(beside)
        return {"": partial(layers.read_shapefile, files, name)}
    return _parts_of(content, name, options, numbered, zipped=False)


def _parts_of(
    content: bytes, name: str, options: ReadOptions, numbered: bool, zipped: bool
) -> Parts:
    if content.startswith((b"PK\3\4", b"PK\5\6")):
        archive = archives.open_zip(content, name)
        members = archive.namelist()
        if "xl/workbook.xml" in members and not {"xl/workbook.bin", "content.xml"} & set(members):
            workbooks.check_workbook(archive, name)
            return workbooks.list_sheets(content, name, numbered)
        if zipped or {"[Content_Types].xml", "mimetype"} & set(members):
            raise InputError(
                f"{name}: is not a kind of file that is read. Save it as .xlsx or CSV."
            )
        parts = _members(archive, name, options, numbered)
        return parts or kml.list_zipped_kml(archive, name, options.sheet)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return workbooks.list_sheets(content, name, numbered)
    if content.startswith(b"SQLite format 3\0"):
        return layers.list_layers(content, name)
    if content.startswith(b"PAR1"):
        return {"": partial(layers.read_parquet, content, name)}
    return {"": partial(_read_text, content, name, options, numbered)}


def _members(archive: zipfile.ZipFile, source: str, options: ReadOptions, numbered: bool) -> Parts:
    by_lower = {member.lower(): member for member in archive.namelist()}

    def read_shapefile(stem: str) -> Sheet:
        found = {s: by_lower[stem + s] for s in layers.SHAPEFILE_PARTS if stem + s in by_lower}
        files = {s: archives.read_member(archive, member, source) for s, member in found.items()}
        return layers.read_shapefile(files, source)

    def read_text(member: str) -> Sheet:
        return _read_text(archives.read_member(archive, member, source), source, options, numbered)

    parts: Parts = {}
    for lower, member in by_lower.items():
        if not _DATA.search(lower) or re.search(r"(^|/)(__macosx/|\.[^./]|~\$)", lower):
            continue
        if lower.endswith(".shp"):
            parts[member] = partial(read_shapefile, lower.removesuffix(".shp"))
        elif re.search(r"\.(xls.?|gpkg|parquet)$", lower):
            content = archives.read_member(archive, member, source)
            inner = _parts_of(content, source, options, numbered, zipped=True)
            parts |= {f"{member}/{k}" if len(inner) > 1 else member: v for k, v in inner.items()}
        else:
            parts[member] = partial(read_text, member)
    return parts


def _read_text(content: bytes, source: str, options: ReadOptions, numbered: bool) -> Sheet:
    if kml.is_kml(content):
        return kml.read_kml({source: content}, source, options.sheet)
    for pattern, kind in _REFUSED.items():
        if re.match(pattern, content[:1024].removeprefix(b"\xef\xbb\xbf")):
            raise InputError(f"{source}: is {kind}. Give it as CSV, Excel, GeoJSON or GeoPackage.")
    text, guess = to_utf8(content, source, options.encoding)
    if not re.search(rb"\S", text):
        raise InputError(f"{source}: is empty. Export it again.")
    for opening, what in _BEFORE_JSON.items():
        if re.match(rb"\s*" + opening + _JSON_START, text[:10_000]):
            raise InputError(f"{source}: is JSON with {what}. Remove that, and save it again.")
    if re.match(_JSON_START, text):
        sheet = read_json(text, source)
    else:
        sheet = read_delimited(text, source, numbered=numbered)
    if guess:
        sheet.encoding = guess
        sheet.notes.append(
            f"The text is not valid UTF-8, and was read as {guess}. If names look wrong, give "
            "its encoding."
        )
    return sheet
