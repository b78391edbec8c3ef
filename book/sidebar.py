"""Put every notebook in the sidebar, once."""
from fnmatch import fnmatch
from typing import Any


def _entries(contents: list[Any]) -> list[str]:
    return [page for item in contents for page in ([item] if isinstance(item, str) else _entries(item["contents"]))]


def fill_sidebar(contents: list[Any], pages: list[str]) -> list[str]:
    "Replace each pattern in `contents` by the `pages` that nothing else names, and return what is wrong."
    named = _entries(contents)
    left = [page for page in pages if page not in named]

    def expand(item: Any) -> list[Any]:
        if isinstance(item, dict):
            return [{**item, "contents": [entry for child in item["contents"] for entry in expand(child)]}]
        if "*" not in item:
            return [item]
        matches = [page for page in left if fnmatch(page, item) and page.count("/") == item.count("/")]
        left[:] = [page for page in left if page not in matches]
        return matches

    contents[:] = [entry for item in contents for entry in expand(item)]
    absent = [page for page in named if "*" not in page and page not in pages]
    return [f"_quarto.yml: the sidebar lacks {page}" for page in left] + [
        f"_quarto.yml: there is no notebook {page}" for page in absent
    ]
