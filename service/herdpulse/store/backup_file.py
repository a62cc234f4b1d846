"""The form of a backup: a zip of a manifest, and of each table as PostgreSQL's binary COPY.

`pg_dump` would not do. The embedded database's speaks no TLS, and writes SQL that older servers
refuse. This form needs no program and no privilege, and restoring it runs no SQL from the file.
"""

import os
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal
from zipfile import ZIP_DEFLATED, BadZipFile, ZipFile

from pydantic import AwareDatetime, BaseModel, ValidationError

from herdpulse.errors import InputError

MANIFEST = "manifest.json"


class Manifest(BaseModel):
    """What a backup holds: the rows of each table, and the last value of each id sequence."""

    format: Literal["herdpulse backup 1"] = "herdpulse backup 1"
    taken_at: AwareDatetime
    schema_version: str
    rows: dict[str, int]
    sequences: dict[str, int]


@contextmanager
def writing(path: Path) -> Iterator[ZipFile]:
    """An archive that appears at `path` whole or not at all, readable by its owner alone."""
    try:
        descriptor, draft = tempfile.mkstemp(".partial", f".{path.name[:50]}.", path.parent)
        try:
            with open(descriptor, "wb") as file:  # noqa: PTH123 (it is no path)
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as archive:
                    yield archive
                file.flush()
                os.fsync(file)
            Path(draft).replace(path)
        finally:
            Path(draft).unlink(missing_ok=True)
        _sync_folder(path.parent)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error


@contextmanager
def reading(path: Path) -> Iterator[tuple[ZipFile, Manifest]]:
    """An archive whose checksums all hold, and its manifest. Raises `InputError`."""
    try:
        archive = ZipFile(path)
        manifest = Manifest.model_validate_json(archive.read(MANIFEST))
        if archive.testzip() or manifest.rows.keys() - set(archive.namelist()):
            raise BadZipFile
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (BadZipFile, EOFError, KeyError, RuntimeError, ValidationError, zlib.error) as error:
        raise InputError(f"{path} is damaged, or was not made by `herdpulse backup`") from error
    with archive:
        yield archive, manifest


def _sync_folder(path: Path) -> None:
    folder = os.open(path, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)
