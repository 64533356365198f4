from pathlib import Path

import pytest

import purcell_fast as pf


@pytest.fixture
def read():
    def read(content, name="g.csv", **options):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        return pf.Gait.read(name, **options)

    return read
