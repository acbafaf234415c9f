import pytest

from ctp_lab import load


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Load this content from a file whose extension says nothing."""
    folder = tmp_path_factory.mktemp("formats")

    def read(content, name="roads.dat", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(folder / name, **options)

    return read
