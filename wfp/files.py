"""Writing outputs so that a failure leaves what was there before."""

import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

from wfp.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def write_files(contents: Mapping[Path, bytes | str]) -> None:
    """Write every file in full beside its place, and only then move them all in."""
    drafts: dict[Path, Path] = {}
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise InputError(f"{path} is a folder, so the file cannot be written. Choose another place.")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
            with drafts[path].open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror or error}. "
            "Close it if it is open, free some space, or choose another place."
        ) from error
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def csv_text(frame: "pd.DataFrame") -> str:
    """CSV in which no text can run as a formula: a spreadsheet takes a leading apostrophe to mean text."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(tuple("=+-@\t\r\n")) else value

    texts = {
        name: frame[name].astype(object).map(inert) for name in frame.select_dtypes(exclude=["number", "datetime"])
    }
    return frame.assign(**texts).rename(columns=inert).to_csv(index=False, lineterminator="\n")
