"""What is kept of each job, so that it outlives the service."""

from __future__ import annotations

import os
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, Field

from gravgis.core.text import Language, Text

Status = Literal["accepted", "running", "successful", "failed", "dismissed"]


def now() -> datetime:
    return datetime.now(UTC)


class Record(BaseModel):
    """`message` is in English and Chinese. `error_status` is the HTTP status that a failure is reported with."""

    format_version: Literal[1] = 1
    id: str
    process: str
    values: dict[str, Any]
    language: Language
    response: Literal["raw", "document"]
    status: Status = "accepted"
    message: tuple[str, str] = ("Waiting", "排队中")
    progress: int = 0
    error_status: int = 400
    created: datetime = Field(default_factory=now)
    started: datetime | None = None
    finished: datetime | None = None
    outcome: dict[str, Any] = Field(default_factory=dict)

    @property
    def is_active(self) -> bool:
        return self.status in ("accepted", "running")

    def end(self, status: Status, message: Text, error_status: int = 400) -> None:
        self.message, self.error_status, self.finished = (message.en, message.zh), error_status, now()
        self.status = status

    def save(self, home: Path) -> None:
        with (home / "job.draft").open("w", encoding="utf-8") as stream:
            stream.write(self.model_dump_json())
            stream.flush()
            os.fsync(stream.fileno())
        (home / "job.draft").replace(home / "job.json")

    @classmethod
    def load(cls, home: Path) -> Record:
        return cls.model_validate_json((home / "job.json").read_bytes())
