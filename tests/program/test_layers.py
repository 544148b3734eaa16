"""The source keeps to the layers that docs/architecture.md states."""

import re

from conftest import ROOT

PROGRAM = {"cli", "report", "console"}


def test_includes_point_down_the_table():
    table = (ROOT / "docs/architecture.md").read_text().split("## ")[0]
    order = [
        name
        for row in re.findall(r"^\| (`.*?) \|", table, re.M)
        for name in re.findall(r"`(\w+)/`", row)
    ]
    folders = {path.name: path for path in (ROOT / "src").iterdir() if path.is_dir()}
    assert sorted(order) == sorted(folders)
    for name, folder in folders.items():
        assert len(list(folder.iterdir())) <= 16, name
        allowed = set(order[order.index(name) :])
        if name in PROGRAM:
            allowed &= PROGRAM  # it reaches the library through the public headers alone
        for file in folder.glob("*.[ch]"):
            used = set(re.findall(r'#include "(\w+)/', file.read_text()))
            assert used <= allowed, file
