"""The manual's examples. Blocks marked sh and python are run, in order, and those with a title become files.

Blocks marked console need hardware, recordings or minutes, so their flags are only parsed.
"""

import contextlib
import importlib.util
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from rtraim.cli.main import app
from tests.support.commands import rtraim
from tests.support.needs import need_program

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^ *```(\w+)(?: title="(.+)")?\n((?:.*\n)*?) *```$', re.MULTILINE)
WITH_EXAMPLES = [page for page in PAGES if BLOCK.search(page.read_text())]
EARLIER = sorted(Path(__file__).with_name("programs").glob("*.md"))


def parse_only(words):
    if words[0] == "rtraim":
        command = app.commands[words[1]]
        _, left_over, _ = command.make_parser(command.context_class(command)).parse_args(words[2:])
        assert not left_over
    elif words[:2] == ["python", "-m"]:
        assert importlib.util.find_spec(words[2])


@pytest.mark.parametrize("page", [*WITH_EXAMPLES, *EARLIER], ids=lambda page: page.name)
def test_examples(page, tmp_path):
    with contextlib.chdir(tmp_path):
        for language, title, text in BLOCK.findall(page.read_text()):
            if title:
                Path(title).write_text(text)
            elif language == "python":
                exec(compile(text, page.name, "exec"), {"__name__": "__main__"})
            elif language == "sh":
                for program, *arguments in (shlex.split(line, comments=True) for line in text.splitlines()):
                    assert program in ("rtraim", "./run")
                    rtraim(*arguments)
            elif language == "console":
                for command in re.findall(r"^ *\$ (.*)", text, re.MULTILINE):
                    parse_only(shlex.split(command, comments=True))


def test_the_c_program_of_release_1(tmp_path):
    need_program("cc", "gcc")
    kernel = ROOT / "firmware_models/kernel"
    sources = [Path(__file__).parent / "programs/1.0.c", *kernel.glob("rtraim_*.c")]
    subprocess.run(["cc", "-std=c99", "-I", kernel, *sources, "-lm", "-o", tmp_path / "program"], check=True)
    assert subprocess.check_output(tmp_path / "program") == b"consistent: HPL 25.43 m, VPL 52.23 m\n"  # as under 1.0


def test_the_services_configuration_is_accepted(tmp_path):
    ((name, text),) = [block[1:] for block in BLOCK.findall((ROOT / "docs/getting-started.md").read_text()) if block[1]]
    (tmp_path / name).write_text(text)
    assert "name the receiver's port" in rtraim("monitor", "--config", tmp_path / name, expect=2).stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-")) for heading in headings]
