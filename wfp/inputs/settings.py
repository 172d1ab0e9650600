"""wfp.toml from disk, in whatever encoding an editor left it."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from wfp.config.load import parse_config
from wfp.config.model import Config
from wfp.errors import InputError
from wfp.inputs.encodings import code_page, wide_encoding
from wfp.inputs.sources import damage_named

MOST_BYTES = 2**22


def load_config(path: str | Path, changes: Mapping[str, Any] | None = None) -> Config:
    """From a file, or the folder that holds wfp.toml."""
    path = Path(path)
    with damage_named(str(path)):
        path = path / "wfp.toml" if path.is_dir() else path
        if not path.is_file():
            raise InputError(f"{path}: there is no such file. Make one with `wfp init FILE...`, or try `wfp demo`.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over 4 MB, so it is not a wfp.toml. Name the settings file.")
        content = path.read_bytes()
    try:
        text = content.decode(wide_encoding(content) or "utf-8-sig")
    except UnicodeError:
        text = content.decode(code_page(content), "replace")
    return parse_config(text.replace("\r\n", "\n").replace("\r", "\n"), path, changes)
