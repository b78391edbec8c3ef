"""The page that `bubblespqr view` writes, in a browser."""
import subprocess
import sys

import pytest
from playwright.sync_api import expect
from support import ROOT, shared

import bubblespqr as bs
from bubblespqr.cli.commands import Input
from bubblespqr.cli.site_commands import view
from bubblespqr.view import page as view_page

HOSTILE = "<script>alert(1)</script>"


def open_page(page, graph, folder, *options):
    subprocess.run([sys.executable, "-m", "bubblespqr", "view", graph, "-o", folder / "page.html", *options],
                   check=True, cwd=ROOT)
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("dialog", lambda dialog: pytest.fail(f"a script ran: {dialog.message}"))
    page.goto((folder / "page.html").as_uri())
    assert requests == [page.url]


def test_a_real_graph(page, tmp_path):
    path = shared("graphs/chr6.C4.gfa.gz")
    sites = bs.find_sites(bs.read(path), "grch38")
    open_page(page, path, tmp_path, "--reference", "grch38")
    expect(page.locator("dl div").first).to_have_text(f"sites{len(sites):,}")
    expect(page.locator("figure svg")).to_have_count(4)
    expect(page.locator("output")).to_have_text(f"{len(sites)} found, 200 shown")
    page.get_by_label("Search").fill("INDEL yes")
    expect(page.locator("tbody tr")).to_have_count(sum(site.kind == "indel" and site.is_ultrabubble for site in sites))
    site = sorted(sites, key=lambda site: -site.segments)[10]
    page.get_by_label("Search").fill(site.id)
    expect(page.locator("tbody tr").first).to_contain_text(f"{site.locations[0].start:,}")
    page.get_by_role("link", name=site.id, exact=True).click()
    expect(page.locator(f"details:target [data-side='{site[0]}']")).to_be_visible()


def test_names_stay_text(page, tmp_path):
    names = [HOSTILE, "<!--<script>", "\"'&amp;"]
    links = "".join(f"L\t{names[a]}\t+\t{names[b]}\t+\t0M\n" for a, b in [(0, 1), (1, 2), (0, 2)])
    path = tmp_path / "<b>.gfa"
    path.write_text("".join(f"S\t{name}\tA\n" for name in names) + links)
    open_page(page, path, tmp_path)
    expect(page.locator("h1")).to_have_text("<b>.gfa")
    expect(page.locator("tbody tr")).to_contain_text(HOSTILE)
    expect(page.locator("summary")).to_contain_text(HOSTILE)
    assert page.locator("script").count() == 2


def test_a_graph_without_sites(page, tmp_path):
    (tmp_path / "one.gfa").write_text("S\t1\t*\n")
    open_page(page, tmp_path / "one.gfa", tmp_path)
    expect(page.locator("output")).to_have_text("0 found")


def test_a_shortened_table_says_so(monkeypatch):
    monkeypatch.setattr(view_page, "LISTED", 1)
    assert b"The 1 largest;" in b"".join(view(Input(ROOT / "examples/example.gfa")))
