"""The whole decision on the emulated Cortex-M7, against both kernels on the host."""

from dataclasses import replace
from itertools import islice

import pytest

from firmware_models.cortex_m import board, image
from firmware_models.cortex_m.scenes import SCENES, scene
from rtraim import Config
from rtraim.integrity.engine import Engine
from rtraim.integrity.kernel import select_kernel
from rtraim.monitor.settings import engine_settings
from tests.support.needs import need_program
from tools.benchmark.firmware import hard_epochs

DEFAULT = engine_settings(Config())


def built(folders, limits):
    for program, package in board.PACKAGES.items():
        need_program(program, package)
    return image.build(folders.mktemp("image"), limits)


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    return built(tmp_path_factory, ())


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return built(tmp_path_factory, image.SMALL)


def agreed(elf, settings, epochs, kernels):
    answers = image.decide_on_board(elf, settings, epochs)
    for kernel in kernels:
        assert not list(image.differences(answers, Engine(settings, kernel), epochs)), kernel.name
    return answers


@pytest.fixture
def kernels(c_kernel):
    return c_kernel, select_kernel("numpy")


@pytest.mark.parametrize("hpl", ["direct", "disc"])
@pytest.mark.parametrize(
    ("name", "during", "after"), list(zip(SCENES, ["", "G", "C" * 15, None], ["", "G", "C" * 15, ""], strict=True))
)
def test_the_board_decides_as_the_host_does(full, kernels, hpl, name, during, after):
    epochs = scene(name, Config(hpl=hpl))
    answers = agreed(full, engine_settings(Config(hpl=hpl)), epochs, kernels)
    excluded = [
        "".join(p.constellation for i, p in enumerate(sky.priors) if one.excluded >> i & 1) if one.consistent else None
        for one, (_, sky) in zip(answers, epochs, strict=True)
    ]
    assert excluded == [""] * 3 + [during] * 3 + [after] * 3
    assert all(one.instructions > 100_000 and 500 < one.stack_bytes < 16_384 for one in answers)


def test_another_operation_estimator_and_hold(full, kernels):
    config = Config(operation="lpv200", ranging="uncombined", estimator="optimised", exclusion="satellites", hold_s=1.5)
    settings = replace(engine_settings(config), max_exclusion_trials=3)
    answers = agreed(full, settings, scene("a satellite is excluded", config), kernels)
    assert [one.excluded for one in answers] == [0, 0, 0, 1, 1, 1, 1, 0, 0]


def test_a_difference_would_be_noticed(full, c_kernel):
    epochs = scene("no fault", Config())[:1]
    (answer,) = image.decide_on_board(full, DEFAULT, epochs)
    for wrong in (answer._replace(hpl_m=answer.hpl_m - 0.002), answer._replace(excluded=1)):
        assert len(list(image.differences([wrong], Engine(DEFAULT, c_kernel), epochs))) == 1


def test_random_faults_near_the_thresholds(full, c_kernel):
    answers = agreed(full, DEFAULT, list(islice(hard_epochs(32), 20)), [c_kernel])
    assert {(bool(one.consistent), bool(one.excluded)) for one in answers} == {(1, 0), (1, 1), (0, 0)}


def test_smaller_limits_take_less_ram_and_give_the_same_decisions(full, small, c_kernel):
    assert board.sizes(small).ram_bytes < 0.5 * board.sizes(full).ram_bytes
    assert agreed(small, DEFAULT, scene("a satellite is excluded", Config()), [c_kernel])[-1].excluded == 1
    with pytest.raises(board.BoardError, match="larger than this image's limits"):
        image.decide_on_board(small, DEFAULT, [next(hard_epochs(49))])
