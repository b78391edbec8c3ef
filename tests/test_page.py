"""The page that `bubblespqr view` writes, in a browser."""
import re

import pytest
from playwright.sync_api import expect
from support import shared

import bubblespqr as bs
from bubblespqr.cli import main
from bubblespqr.cli.commands import Input
from bubblespqr.cli.site_commands import view
from bubblespqr.view import page as view_page

HOSTILE = "<script>alert(1)</script>"


def open_page(page, graph, folder, *options):
    main(["view", str(graph), "-o", str(folder / "page.html"), *options])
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
    rows = page.locator("#sites tbody tr")
    expect(rows).to_have_count(sum(site.kind == "indel" and site.is_ultrabubble for site in sites))
    for region in ["chr6:31,974,280", "grch38#chr6:31984000-31986000", "chr6:32050000-"]:
        page.get_by_label("Search").fill(region)
        assert sorted(rows.locator("button").all_inner_texts()) == sorted(each.id for each in sites.overlapping(region))
    page.get_by_label("Haplotype").select_option("HG01071#2")
    expect(page.locator("path.traced")).to_have_count(5)
    page.locator("[data-chain]").click()
    expect(page.locator("output")).to_have_text("394 found, 200 shown")
    page.locator("rect[data-row]").nth(1).click(position={"x": 9, "y": 3})
    expect(page.get_by_role("status").first).to_contain_text("Site >315>455")
    expect(page.locator("tr.traced").first).to_contain_text("HG01071#2")
    site = sorted(sites, key=lambda site: -site.segments)[10]
    page.get_by_label("Search").fill(site.id)
    expect(rows.first).to_contain_text(f"{site.locations[0].end:,}")
    page.keyboard.press("Enter")
    expect(page.locator(f"#card [data-side='{site[0]}']")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("status").first).to_contain_text("Site >315>455")


def test_names_stay_text(page, tmp_path):
    names = [HOSTILE, "<!--<script>", "\"'&amp;"]
    links = "".join(f"L\t{names[a]}\t+\t{names[b]}\t+\t0M\n" for a, b in [(0, 1), (1, 2), (0, 2)])
    path = tmp_path / "<b>.gfa"
    path.write_text("".join(f"S\t{name}\tA\n" for name in names) + links
                    + f"P\t<i>x\t{names[0]}+,{names[2]}+\t*\n")
    open_page(page, path, tmp_path)
    expect(page.locator("h1")).to_have_text("<b>.gfa")
    expect(page.locator("#sites tbody tr")).to_contain_text(HOSTILE)
    expect(page.get_by_role("status").first).to_contain_text(HOSTILE)
    expect(page.locator("option").last).to_have_text("<i>x")
    assert page.locator("script").count() == 2


def test_a_graph_without_sites(page, tmp_path):
    (tmp_path / "one.gfa").write_text("S\t1\t*\n")
    open_page(page, tmp_path / "one.gfa", tmp_path)
    expect(page.locator("output")).to_have_text("0 found")


def test_the_page_of_a_large_graph_lists_every_bar_and_says_what_it_leaves_out(monkeypatch, tmp_path):
    for name, value in dict(LISTED=2, LOCUS=2, DRAWN=1, BARS_DRAWN=3).items():
        monkeypatch.setattr(view_page, name, value)
    path = tmp_path / "chain.gfa"
    path.write_text("".join(f"S\t{name}\tA\n" for name in range(601)) + "".join(
        f"L\t{i + a}\t+\t{i + b}\t+\t0M\n" for i in range(0, 600, 2) for a, b in [(0, 1), (1, 2), (0, 2)]))
    text = b"".join(view(Input(path))).decode()
    bars, listed = (set(re.findall(each, text)) for each in (r'<rect [^>]*data-row="(\d+)"', r'"row":(\d+)'))
    assert bars <= listed and len(bars) > 100 and f"only {len(listed)} large sites of 300;" in text
    assert " 3 are drawn" in text and text.count("<template") == 3
