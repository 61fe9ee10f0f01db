import pytest

from tests.fuzz_readers import FINDS, SAVERS, seeds, try_input


@pytest.mark.parametrize("path", sorted(FINDS.iterdir()), ids=lambda path: path.name)
def test_what_fuzzing_found_is_refused_or_comes_back_unchanged(path):
    try_input(path.name.partition("-")[0], path.read_bytes())


@pytest.mark.parametrize("reader", SAVERS)
def test_fuzzing_starts_from_files_that_can_be_read(reader):
    assert sum(try_input(reader, seed) for seed in seeds(reader)) >= 3
