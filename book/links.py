"""Check that every link of a built site leads somewhere, and that no page loads anything from outside."""
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str | None] = set()
        self.links: list[tuple[str, str]] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.anchors.update(value for name, value in attrs if name == "id")
        self.links += [(tag, value) for name, value in attrs if name in ("href", "src") and value]


def broken_links(site: Path) -> list[str]:
    site = site.resolve()
    pages = {path: Page(path) for path in sorted(site.rglob("*.html"))}
    problems = []
    for path, page in pages.items():
        for tag, link in page.links:
            url = urlsplit(link)
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                fault = "loads from outside" if tag != "a" and url.scheme != "data" else ""
            elif not (target.is_file() and target.is_relative_to(site)):
                fault = "broken link"
            else:
                lost = url.fragment and target in pages and unquote(url.fragment) not in pages[target].anchors
                fault = "no such anchor" if lost else ""
            if fault:
                problems.append(f"{path.relative_to(site)}: {fault}: {link}")
    return problems
