import pytest

from netdesign.errors import InputError
from netdesign.formats import load


class Desk:
    """A folder to write input files into, and to load them from."""

    def __init__(self, folder):
        self.folder = folder
        self.notices = []

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def load(self, name, content=None, **options):
        self.notices.clear()
        path = self.folder / name if content is None else self.write(name, content)
        return load(path, on_notice=self.notices.append, **options)

    def refusal(self, name, content=None, **options):
        with pytest.raises(InputError) as caught:
            self.load(name, content, **options)
        return str(caught.value).replace(f"{self.folder}/", "")

    def noticed(self, words):
        return any(words in notice for notice in self.notices)


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
