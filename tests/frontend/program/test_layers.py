"""The source keeps to the layers that docs/architecture.md draws."""

import re

from conftest import ROOT

SOURCE = ROOT / "src"
FILES = sorted(SOURCE.rglob("*.[ch]"))


def folders_in_the_picture():
    picture = (ROOT / "docs/architecture.md").read_text().split("```")[1]
    order = []
    for word in re.findall(r"\w+/?", picture):
        if word.endswith("/"):
            group = word[:-1]
            if any((SOURCE / group).glob("*.c")):
                order.append(group)
        elif (SOURCE / group / word).is_dir() and f"{group}/{word}" not in order:
            order.append(f"{group}/{word}")
    return order


def included_by(file):
    return re.findall(r'#include "(.*)"', file.read_text())


def test_includes_point_down_the_picture():
    order = folders_in_the_picture()
    for file in FILES:
        folder = file.parent.relative_to(SOURCE).as_posix()
        allowed = order[order.index(folder) :]
        if folder.startswith("frontend/"):  # it reaches the library through the public headers
            allowed = [name for name in allowed if name.startswith("frontend/")]
        assert {name.rpartition("/")[0] for name in included_by(file)} <= set(allowed), file
