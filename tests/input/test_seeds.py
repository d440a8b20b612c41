"""Seeds and joblib's back ends."""

import joblib
import numpy as np
import pytest

from cointsel._parallel import map_blocks, seed_sequence, split


@pytest.mark.parametrize(
    "seed", [3, np.int8(3), [1, 2], (1, 2), np.arange(3), range(3), [2**70, 1]]
)
def test_a_seed_means_what_it_does_to_numpy(seed):
    ours = np.random.default_rng(seed_sequence(seed))
    assert ours.random() == np.random.default_rng(seed).random()


def test_a_bit_generator_is_a_seed():
    first = seed_sequence(np.random.PCG64(3))
    assert first.entropy == seed_sequence(np.random.default_rng(3)).entropy


@pytest.mark.parametrize("seed", [-1, 0.5, "a", [1, -1], np.ones((50, 50))])
def test_other_seeds_are_refused_in_one_line(seed):
    with pytest.raises(ValueError, match=r"^rng must be[^\n]*$"):
        seed_sequence(seed)


@pytest.mark.parametrize("backend", ["multiprocessing", "threading"])
def test_back_ends_run_closures_and_give_the_same_numbers(backend):
    scale = 2.0

    def work(size, generator):
        return list(scale * generator.random(size))

    blocks = split(41, 2, 0)
    with joblib.parallel_config(backend=backend):
        got = list(map_blocks(work, blocks, n_jobs=2, progress=False))
    assert got == list(map_blocks(work, blocks, progress=False))
