import textwrap

import pytest

from wfp.config.data import Data
from wfp.inputs.history import read_files


@pytest.fixture
def read(tmp_path):
    """Reads each text as a file, with these [data] settings."""

    def read(*texts, **settings):
        paths = [tmp_path / f"{name}.csv" for name in "abcdef"[: len(texts)]]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else textwrap.dedent(text).lstrip("\n").encode())
        return read_files(paths, Data(**settings))

    return read
