"""Runs the examples of docs/python.md, in a folder with the files that they name."""

import doctest
import re
import shutil
import subprocess
import sys

import pytest
from support import METERS, ROOT, SAMPLES, TELEGRAMS

import mbus

PAGE = (ROOT / "docs/python.md").read_text("utf-8")


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    (tmp_path / "reports").mkdir()
    for name in ("elvaco-2102.csv", "elvaco-2112.csv"):
        shutil.copy(SAMPLES / name, tmp_path / "reports")
    shutil.copy(METERS, tmp_path)
    shutil.copy(TELEGRAMS, tmp_path)
    monkeypatch.chdir(tmp_path)


def test_the_sessions():
    text = "\n".join([mbus.__doc__, *re.findall(r"```pycon\n(.*?)```", PAGE, re.DOTALL)])
    examples = doctest.DocTestParser().get_doctest(text, {}, "python.md", None, 0)
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert outcome.failed == 0
    assert outcome.attempted > 10


def test_the_dask_script(tmp_path):
    [(script, output)] = re.findall(r"```python\n(.*?)```.*?```text\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "example.py").write_text(script)
    assert subprocess.check_output([sys.executable, "example.py"], text=True) == output
