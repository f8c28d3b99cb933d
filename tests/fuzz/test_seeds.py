import pytest

from tests.fuzz.targets import TARGETS


@pytest.mark.parametrize("name", TARGETS)
def test_the_fuzzer_starts_from_files_that_are_accepted(tmp_path, name):
    suffix, read, seeds = TARGETS[name]
    for seed in seeds:
        (tmp_path / f"input{suffix}").write_text(seed, encoding="utf-8")
        result = read(tmp_path / f"input{suffix}")
        assert len(getattr(result, "counter", result))
