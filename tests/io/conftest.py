import pytest

import dirstat


@pytest.fixture
def read(tmp_path):
    def write_and_read(content, **how):
        path = tmp_path / "table.dat"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return dirstat.read(path, **how)

    return write_and_read
