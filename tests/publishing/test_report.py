import base64
import hashlib
import json
import re

import nbformat
import pandas as pd
from bs4 import BeautifulSoup

import oprisk
from oprisk.publishing.formats import rounded
from oprisk.publishing.page import spreadsheet_text

NAMES = {"P1": "<b>x</b>", "P2": r"$a_b$ $\bad$ 欺诈", "P3": "=1+1"}


def test_a_report_is_complete_self_contained_and_keeps_text_as_text(run, chain, tmp_path):
    path = tmp_path / "my <i>losses.csv"
    chain.replace({"process": NAMES}).to_csv(path, index=False)
    with path.open("a") as file:
        file.write("<script>alert(1)</script>,x,5\n")
    before = path.read_bytes()
    done = run("report", path.name, "--out", "report", "--level", "0.99", "--window", "30")
    assert done.returncode == 0, done.stderr
    page = BeautifulSoup((tmp_path / "report/index.html").read_text("utf-8"), "html.parser")
    text = page.get_text()

    result = oprisk.assess(oprisk.read_register(path).losses, level=0.99, window=30)
    assert (
        page.select_one(".headline").get_text()
        == f"99% VaR over 365 days: {rounded(result.total_var)}"
    )
    assert hashlib.sha256(before).hexdigest() in text
    assert len(page.select("h2")) == 10
    assert all(name in text for name in [*NAMES.values(), "<script>alert(1)</script>"])
    assert not page.select("script, link, b, i, .output_stderr")
    links = [tag.get("src") or tag["href"] for tag in page.select("[src], [href]")]
    assert len(links) >= 9
    assert all(link.startswith("data:") for link in links)
    shares = page.select_one("[download='capital_by_process.csv']")["href"]
    assert "\n'=1+1," in base64.b64decode(shares.split(",")[1]).decode()
    assert path.read_bytes() == before
    nbformat.validate(nbformat.read(tmp_path / "report/your_own_losses.ipynb", 4))


def test_one_process_and_a_history_too_short_to_backtest(run, write, tmp_path):
    path = write("date,amount\n2021-01-01,5\n2021-02-11,70\n2021-03-30,9\n")
    for _ in range(2):  # the second run replaces the first
        assert run("report", path, "--out", "r", "--method", "lda").returncode == 0
    html = (tmp_path / "r/index.html").read_text("utf-8")
    assert re.search("history is short.*only one process.*No backtest", html, re.S)


def test_the_input_and_other_folders_are_never_overwritten(run, write, tmp_path):
    path = write("date,amount\n2021-01-01,5\n", "index.html")
    assert "not an oprisk report" in run("report", path, "--out", ".").stderr
    write(json.dumps(["index.html"]), ".oprisk-report")
    assert "would overwrite" in run("report", path, "--out", ".").stderr
    assert path.read_text() == "date,amount\n2021-01-01,5\n"


def test_formulas_are_made_inert_but_numbers_are_not():
    frame = pd.DataFrame({"@a": ["-2+3", "ok"], "b": [-1, 2]}, pd.Index(["=x", "+y"], name="k"))
    assert spreadsheet_text(frame) == "k,'@a,b\n'=x,'-2+3,-1\n'+y,ok,2\n"
