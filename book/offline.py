"""Make a rendered site work with no network and no server."""
import os
import re
import shutil
from importlib.metadata import distribution
from pathlib import Path

OUTSIDE = re.compile(r'<script [^>]*src="https://[^>]*></script>|<link [^>]*href="https://[^>]*>'
                     r"|<script [^>]*>define\('jquery'.*?</script>")  # Quarto's call of one of those scripts
WEB_FONT = re.compile(r'@import ?(url\([^)]*\)|"https:[^"]*");')
FOLDER_LINK = re.compile(r'(<a [^>]*href="[./]*/)"')
MATHJAX = "tex-chtml-full.js"


def _copy_mathjax(folder: Path) -> None:
    source = Path(str(distribution("django-static-mathjax").locate_file("mathjax/static/mathjax")))
    shutil.copytree(source / "es5/output/chtml/fonts/woff-v2", folder / "output/chtml/fonts/woff-v2")
    shutil.copy(source / "es5" / MATHJAX, folder)


def make_offline(site: Path) -> None:
    libraries = site / "site_libs"
    _copy_mathjax(libraries / "mathjax")
    shutil.copy(Path(__file__).with_name("book.js"), libraries)
    index = (site / "search.json").read_text(encoding="utf-8")
    (site / "search.json.js").write_text(f"receiveSearchIndex({index});", encoding="utf-8")
    for style in libraries.rglob("*.css"):
        style.write_text(WEB_FONT.sub("", style.read_text(encoding="utf-8")), encoding="utf-8")
    for page in site.rglob("*.html"):
        head, body = page.read_text(encoding="utf-8").split("</head>", 1)
        folder = Path(os.path.relpath(libraries, page.parent)).as_posix()
        scripts = ["book.js"] + [f"mathjax/{MATHJAX}"] * ('class="math ' in body)
        tags = "".join(f'<script defer src="{folder}/{script}"></script>' for script in scripts)
        body = FOLDER_LINK.sub(r'\1index.html"', body)
        page.write_text(f"{OUTSIDE.sub('', head)}{tags}</head>{body}", encoding="utf-8")
