import pytest

from tests.sheets import imported
from tests.workbooks import write_xlsx


@pytest.fixture
def load(tmp_path):
    """Imports ``{name: text}`` as CSV, and ``{name: {tab: text}}`` as xlsx; or just one text."""

    def call(files, **options):
        paths = []
        for name, content in ({"t": files} if isinstance(files, str) else files).items():
            paths.append(tmp_path / (name + (".csv" if isinstance(content, str) else ".xlsx")))
            paths[-1].parent.mkdir(exist_ok=True)
            if isinstance(content, str):
                paths[-1].write_text(content, encoding="utf-8")
            else:
                write_xlsx(paths[-1], content)
        return imported(*paths, **options)

    return call
