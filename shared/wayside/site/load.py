"""Opens a layout, whatever form it comes in."""

from pathlib import Path

from wayside.files.document import read_document
from wayside.site.layout import Layout
from wayside.site.model import Site


def load_layout(path: Path | str) -> Layout:
    """Read and check a site file. A fault in it raises `InputError` with file and line."""
    document = read_document(Path(path))
    with document.blame():
        return Layout(Site.model_validate(document.data))
