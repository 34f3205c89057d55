"""The emulated Cortex-M7 board: its start-up code, its files and its meter."""

import struct
from pathlib import Path

import pytest

from firmware_models.cortex_m import board
from tests.support.needs import need_program


@pytest.fixture(scope="module")
def image(tmp_path_factory):
    for program, package in board.PACKAGES.items():
        need_program(program, package)
    return board.build(tmp_path_factory.mktemp("board") / "image.elf", [Path(__file__).with_name("known_cost.c")])


def test_the_meter_reads_what_a_known_job_takes(image):
    jobs = [(1, 8), (1000, 4000), (5_000_000, 400)]  # turns of a loop of three instructions, and bytes of stack
    readings = board.run(image, b"".join(struct.pack("<2I", *job) for job in jobs))
    for (turns, stack_bytes), reading in zip(jobs, struct.iter_unpack("<2Q", readings), strict=True):
        assert reading == (pytest.approx(3 * turns + 10, abs=40), stack_bytes)


@pytest.mark.parametrize(
    ("given", "complaint"),
    [
        (b"short", "cut short"),
        (struct.pack("<2I", 1, 0), "took a fault"),
        (struct.pack("<2I", 1, 40_000), "took a fault"),
    ],
    ids=["input", "trap", "stack"],
)
def test_a_failure_on_the_board_reaches_the_host(image, given, complaint):
    with pytest.raises(board.BoardError, match=complaint):
        board.run(image, given)


def test_an_image_with_a_heap_does_not_link(image):
    source = image.with_name("heap.c")
    source.write_text("#include <stdlib.h>\nvoid *kept;\nint main(void) { return !(kept = malloc(8)); }\n")
    with pytest.raises(board.BoardError, match="_sbrk"):
        board.build(image.with_name("heap.elf"), [source])
