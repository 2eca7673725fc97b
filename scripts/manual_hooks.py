"""What MkDocs needs beyond its settings: the README as the home page, and typeset mathematics.

LaTeX becomes MathML as the site is built, and the font comes with the site. A reader's browser
therefore runs no script to show an equation, and asks nothing of another host.
"""

import html
import re
from importlib.metadata import distribution
from pathlib import Path

from math_core import LatexError, LatexToMathML
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
FONT = "STIXTwoMath-Regular.ttf"
FORMULA = re.compile(r'<(div|span) class="arithmatex">\\[\[(](.*?)\\[\])]</\1>', re.DOTALL)
"""A displayed or an inline formula, as the Arithmatex extension marks it."""


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8")
    added: dict[str, str | bytes] = {
        "index.md": readme.replace("](docs/", "](").replace("](LICENSE)", "](LICENSE.txt)"),
        "LICENSE.txt": (ROOT / "LICENSE").read_bytes(),
        FONT: Path(str(distribution("ziamath").locate_file(f"ziamath/fonts/{FONT}"))).read_bytes(),
    }
    for name, content in added.items():
        files.append(File.generated(config, name, content=content))
    return files


def on_page_content(content: str, page: Page, **_: object) -> str:
    converter = LatexToMathML()

    def typeset(match: re.Match[str]) -> str:
        tag, latex = match[1], html.unescape(match[2])
        try:
            mathml = converter.convert_with_local_state(latex, displaystyle=tag == "div")
        except LatexError as error:
            raise PluginError(f"{page.file.src_uri} has a faulty formula: {error}") from error
        return f'<{tag} class="formula">{mathml}</{tag}>'

    return FORMULA.sub(typeset, content)
