"""What `gravgis serve` is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from ipaddress import ip_address
from pathlib import Path

from gravgis.core.errors import InputError
from gravgis.core.text import Text


@dataclass(frozen=True)
class Settings:
    folder: Path
    host: str = "127.0.0.1"
    port: int = 8000
    token: str = field(default="", repr=False)
    allowed_hosts: tuple[str, ...] = ()
    read_only: bool = False
    upload_mb: float = 2000
    job_minutes: float = 120
    queue: int = 16

    def __post_init__(self) -> None:
        if not self.folder.is_dir():
            raise InputError(Text("there is no such folder.", "文件夹不存在。"), file=self.folder)
        if not self.token and (not is_loopback(self.host) or self.allowed_hosts):
            cause = Text(
                "other machines could reach this service. Give --token, or set GRAVGIS_TOKEN.",
                "其他电脑将能访问该服务。请给出 --token，或设置 GRAVGIS_TOKEN。",
            )
            raise InputError(cause, file="--allow-host" if self.allowed_hosts else "--host")

    @property
    def upload_bytes(self) -> int:
        return round(self.upload_mb * 1e6)


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
