"""Run by gSolve's own Python: adjust the book in a folder, and note the solver's time."""

import sys
import time
from pathlib import Path

import pandas as pd
from gsolve.gsolve_algorithms import call_gsolve_lstsq

folder = Path(sys.argv[1])
book, control = pd.read_csv(folder / "book.csv", dtype={"loop": str}), pd.read_csv(folder / "control.csv", index_col=0)
start = time.perf_counter()
results = call_gsolve_lstsq(book, control, method=2)
results.site_solution.assign(seconds=time.perf_counter() - start).to_csv(folder / "solution.csv")
