"""Load a file's bytes, and unpack compressed files within the size limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from typing import Any

from erm_core import limits
from erm_core.errors import InputError
from erm_core.files import read_bytes
from erm_core.readers.source import Source, Upload, refusing, source_name

CHUNK_BYTES = 2**22
EXPORT_LESS = "Export a shorter period or fewer columns."

_COMPRESSIONS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}


def load(source: Source) -> bytes:
    """The content of a file, with any gzip, bzip2 or xz compression undone."""
    name = source_name(source)
    if isinstance(source, Upload):
        size = len(source.content)
    else:
        size = 0
        with suppress(OSError, ValueError):  # `read_bytes` names the cause
            size = source.stat().st_size
    limits.check_limit(size, limits.MAX_FILE_BYTES, f"{name}, bytes", EXPORT_LESS)
    return decompress(source.content if isinstance(source, Upload) else read_bytes(source), name)


def decompress(content: bytes, source: str) -> bytes:
    """Undo gzip, bzip2 or xz compression, if there is any. `source` names the file in errors."""
    opener = next((o for mark, o in _COMPRESSIONS.items() if re.match(mark, content)), None)
    if opener is None:
        return content
    unpacked = io.BytesIO()
    with unpacking(source), opener(io.BytesIO(content)) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            check_unpacked(unpacked.tell() + len(chunk), len(content), source)
            unpacked.write(chunk)
    return unpacked.getvalue()


def open_zip(content: bytes, source: str) -> zipfile.ZipFile:
    """A ZIP archive whose stated sizes are within the limits."""
    with unpacking(source):
        archive = zipfile.ZipFile(io.BytesIO(content))
    members = archive.infolist()
    limits.check_limit(
        len(members), limits.MAX_ARCHIVE_MEMBERS, f"{source}, files inside", "Zip only the data."
    )
    check_unpacked(sum(member.file_size for member in members), len(content), source)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{source}: is protected by a password. Unzip it first.")
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        # Only for these two does Python stop unpacking at the stated size.
        raise InputError(f"{source}: uses an unusual kind of compression. Unzip it first.")
    return archive


def member_chunks(archive: zipfile.ZipFile, name: str, source: str) -> Iterator[bytes]:
    """Yield the unpacked bytes of one file in an archive, a few megabytes at a time."""
    with unpacking(source), archive.open(name) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield chunk


def read_member(archive: zipfile.ZipFile, name: str, source: str) -> bytes:
    content = io.BytesIO()
    content.writelines(member_chunks(archive, name, source))
    return content.getvalue()


def check_unpacked(size: int, packed: int, source: str) -> None:
    """Refuse a file of `packed` bytes if its unpacked `size` is out of proportion or too large."""
    allowed = max(limits.FREELY_UNPACKED_BYTES, limits.MAX_PACKING_RATIO * packed)
    allowed = min(allowed, limits.MAX_UNPACKED_BYTES)
    if size > allowed:
        raise InputError(
            f"{source}: unpacks to more than {allowed / 2**20:,.0f} MB, the limit for a file of "
            f"its size. {EXPORT_LESS}"
        )


def unpacking(source: str) -> AbstractContextManager[None]:
    """Turn the errors of a damaged archive into an `InputError` that names the file."""
    explain = "the archive is damaged or cut short ({}). Copy or export it again.".format
    return refusing(source, explain, EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
