import json

import pixrs
import pytest


@pytest.fixture
def read(tmp_path):
    """`read_spec` of a file that holds some text, bytes or data."""

    def run(content):
        if isinstance(content, dict):
            content = json.dumps(content, indent=1)
        path = tmp_path / "lens.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return pixrs.read_spec(path)

    return run
