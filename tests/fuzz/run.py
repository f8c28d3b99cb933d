"""python -m tests.fuzz.run SECONDS [TARGET...]: any error but our own InputError is a failure, kept in build/fuzz."""

import random
import re
import subprocess
import sys
import tempfile
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["gravgis"]):
    from gravgis import InputError
    from tests.fuzz.targets import TARGETS

FOLDER = Path("build/fuzz")
WORDS = [
    "inf",
    "nan",
    "1e999",
    "9" * 30,
    "-0",
    "°",
    "′",
    "年",
    "下午",
    "（",
    "，",
    "\r",
    "=",
    "9999",
    "24:00",
    "+14:00",
    "²",
    "1e300",
    "-1e30",
    "0001/01/01",
]


def mutated(data, most, seed):
    """Half of the time a whole value changes, since most changes to single bytes stop at the header."""
    chance, parts = random.Random(seed), re.split(rb"([,;\s<>]+)", data)
    if chance.random() < 0.5:
        return atheris.Mutate(data, most)
    parts[chance.randrange(0, len(parts), 2)] = chance.choice(
        [b"", chance.choice(WORDS).encode(), chance.choice(parts)]
    )
    return b"".join(parts)[:most]


def fuzz(name, seconds):
    suffix, read, seeds = TARGETS[name]
    (corpus := FOLDER / name).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        (corpus / f"seed{number}").write_text(seed, encoding="utf-8")
    words = FOLDER / f"{name}.words"
    words.write_text("".join('"' + "".join(f"\\x{byte:02x}" for byte in word.encode()) + '"\n' for word in WORDS))
    warnings.simplefilter("error", RuntimeWarning)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, f"input{suffix}")

        def attempt(data):
            path.write_bytes(data)
            with suppress(InputError):
                read(path)

        flags = [f"-max_total_time={seconds}", "-timeout=10", f"-dict={words}", f"-artifact_prefix={corpus}-"]
        atheris.Setup([name, str(corpus), *flags], attempt, custom_mutator=mutated)
        atheris.Fuzz()


def in_own_process(name, seconds):
    line = [sys.executable, "-m", "tests.fuzz.run", "--one", name, seconds]
    finished = subprocess.run(line, capture_output=True, text=True, errors="replace", check=False)
    print(f"{name}:", finished.stdout if finished.returncode else "", finished.stderr.splitlines()[-1], flush=True)
    return finished.returncode


if __name__ == "__main__":
    if sys.argv[1] == "--one":
        fuzz(*sys.argv[2:])
    with ThreadPoolExecutor(2) as pool:
        sys.exit(any(list(pool.map(lambda name: in_own_process(name, sys.argv[1]), sys.argv[2:] or TARGETS))))
