"""Set-ups with a known truth, for the stages that begin from them."""

import pandas as pd

from tests.support.books import START, book


def setups(route, **options):
    """Those of `book`, whose readings need no correction."""
    table = book(route, **options).rename(columns={"time": "time_utc"})
    return table.assign(
        setup=table.index + 1,
        hours=(table["time_utc"] - START) / pd.Timedelta(hours=1),
        scaled_mgal=table["reading"],
        reduced_mgal=table["reading"],
        duration_min=0.0,
        book_line="",
        after_break=False,
        lon=108.94,
        lat=34.26,
    )
