"""The errors that gravgis raises on purpose. A failed tolerance is a finding, never one of these."""

from __future__ import annotations

from gravgis.core.text import Text, joined


class GravgisError(Exception):
    """Base of the family; `message` holds the words in both languages."""

    def __init__(self, message: Text) -> None:
        super().__init__(message)
        self.message = message


class InputError(GravgisError, ValueError):
    """A file or an option cannot be used. The message names the place and the cause."""

    def __init__(self, cause: Text, *, file: object = None, row: int | None = None, column: str | None = None) -> None:
        place = joined(
            "" if file is None else str(file),
            "" if row is None else Text(f"row {row}", f"第 {row} 行"),
            "" if column is None else Text(f"column '{column}'", f"“{column}”列"),
            en=", ",
            zh="，",
        )
        super().__init__(joined(place, cause, en=": ", zh="："))


class TooFewStations(InputError):
    """More fieldwork would mend it."""


class NeedsConsent(InputError):
    """It would overwrite something of the user's, who may ask for it again and allow that."""


class Cancelled(GravgisError):
    """Raised by a progress callback to stop a job. Earlier results stay as they were."""

    def __init__(self, message: Text | None = None) -> None:
        super().__init__(message or Text("Cancelled.", "已取消。"))
