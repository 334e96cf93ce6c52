"""The build, on a book of one small notebook."""

import shutil

import pytest

from oprisk.checks import BuildError
from oprisk.publishing import execution, site

NOTEBOOK = """# %% [markdown]
# # Small
#
# Twice tau is {glue:text}`twice`.

# %% tags=["parameters"]
# Defaults
tau = 25.0

# %%
import pandas as pd
from oprisk.publishing.page import download, start, tell

start(globals())
tell(twice=2 * tau)
download(pd.DataFrame({"tau": [tau]}), "tau.csv")
"""


def test_parameters_prose_changes_and_failures(tmp_path, monkeypatch):
    sources, out = tmp_path / "sources", tmp_path / "site"
    for name in ("book/manual", "notebooks"):
        (sources / name).mkdir(parents=True)
    shutil.copy(execution.SOURCES / "_config.yml", sources)
    toc = (
        "format: jb-book\nroot: index\nchapters: [{file: notebooks/small}, {file: manual/build}]\n"
    )
    (sources / "_toc.yml").write_text(toc)
    (sources / "book/index.md").write_text("# Front\n")
    source, page = sources / "notebooks/small.py", out / "notebooks/small.html"
    for module in (execution, site):
        monkeypatch.setattr(module, "SOURCES", sources)

    source.write_text(NOTEBOOK)
    site.build_site(out, {"tau": 21})
    assert 'Twice tau is <span class="pasted-text">42<' in page.read_text()
    assert (out / "notebooks/tau.csv").read_text() == "index,tau\n0,21.0\n"

    source.write_text(NOTEBOOK + "1 / 0\n")
    with pytest.raises(BuildError, match="ZeroDivisionError"):
        site.build_site(out, {"tau": 21})

    monkeypatch.setattr(site, "execute", None)  # from here on, nothing may be executed
    source.write_text(NOTEBOOK.replace("`twice`", "`missing`"))
    with pytest.raises(BuildError, match="missing"):
        site.build_site(out, {"tau": 21})
    assert "Twice tau is" in page.read_text()

    source.write_text(NOTEBOOK.replace("Twice tau", "Double"))
    site.build_site(out, {"tau": 21})
    assert 'Double is <span class="pasted-text">42<' in page.read_text()
