"""The queue of jobs, run one at a time."""

from __future__ import annotations

import json
import logging
import os
import secrets
import shutil
import signal
import subprocess  # nosec B404
import sys
import threading
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, Literal

import pyogrio
import rasterio

from gravgis.core.confinement import DRIVERS
from gravgis.core.text import Language, Text
from gravgis.service.inputs import Order
from gravgis.service.records import Record, now
from gravgis.service.replies import Refusal, not_found
from gravgis.service.settings import Settings
from gravgis.survey.catalogue import JOBS

_STOPPING_S = 10
_INTERRUPTED = Text(
    "Interrupted: the service stopped while it ran. Submit it again.", "已中断：运行期间服务停止，请重新提交。"
)
_CRASHED = Text(
    "The job stopped unexpectedly: an input may be damaged, or memory short. The service's log has more.",
    "任务意外中止：可能是输入文件损坏或内存不足。详情见服务日志。",
)


class Runner:
    """A job's record and inputs lie in `store`, and its results in jobs/ under the served folder."""

    def __init__(self, store: Path, settings: Settings) -> None:
        self._store, self._settings, self._changed = store, settings, threading.Condition()
        self._records: dict[str, Record] = {}
        self._process: subprocess.Popen[str] | None = None
        self._is_stopping = False
        store.mkdir(exist_ok=True)
        for home in sorted(store.iterdir()):
            try:
                record = Record.load(home)
            except (OSError, ValueError):
                logging.warning("The job in %s cannot be read, and is left as it is.", home)
                continue
            if record.status == "running":
                record.end("failed", _INTERRUPTED, 409)
                record.save(home)
                shutil.rmtree(self.out(record), ignore_errors=True)
            self._records[record.id] = record
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def out(self, record: Record) -> Path:
        return self._settings.folder.resolve() / "jobs" / record.id

    def records(self) -> list[Record]:
        with self._changed:
            return sorted(self._records.values(), key=lambda record: record.created)

    def record(self, job: str) -> Record:
        if job not in self._records:
            raise not_found(job, "no-such-job")
        return self._records[job]

    def submit(self, order: Order, language: Language, response: Literal["raw", "document"]) -> Record:
        name = f"{now():%Y%m%d-%H%M%S}-{order.job.name}-{secrets.token_hex(3)}"
        record = Record(id=name, process=order.job.name, values=order.values, language=language, response=response)
        home = self._store / name
        try:
            (home / "inputs").mkdir(parents=True)
            order.lay_out(home / "inputs")
            with self._changed:
                if sum(other.is_active for other in self._records.values()) >= self._settings.queue:
                    raise Refusal(429, Text("The queue is full. Try again later.", "任务队列已满，请稍后再试。"))
                record.save(home)
                self._records[name] = record
                self._changed.notify_all()
        except BaseException:
            shutil.rmtree(home, ignore_errors=True)
            raise
        return record

    def dismiss(self, job: str) -> Record:
        """Stop it if it runs, and remove its inputs and results."""
        with self._changed:
            record = self.record(job)
            if record.status == "dismissed":
                raise Refusal(410, Text("The job was dismissed already.", "该任务已被撤销。"), "no-such-job")
            if record.status == "running" and self._process:
                self._process.kill()
                self._process.wait()
            record.end("dismissed", Text("Dismissed", "已撤销"))
            record.outcome = {}
            record.save(self._store / job)
        for folder in (self._store / job / "inputs", self.out(record)):
            shutil.rmtree(folder, ignore_errors=True)
        return record

    def stop(self) -> None:
        with self._changed:
            self._is_stopping = True
            if self._process:
                self._process.kill()
            self._changed.notify_all()
        self._thread.join()

    def _serve(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._is_stopping or self._waiting())
                if self._is_stopping:
                    return
                record = self._waiting()[0]
                try:
                    process = self._process = self._start(record)
                except OSError:
                    logging.exception("The job %s could not be started.", record.id)
                    record.end("failed", _CRASHED, 409)
                    continue
            self._follow(record, process)

    def _waiting(self) -> list[Record]:
        return [record for record in self.records() if record.status == "accepted" and record.process in JOBS]

    def _start(self, record: Record) -> subprocess.Popen[str]:
        record.status, record.started, record.message = "running", now(), ("Starting", "正在启动")
        record.save(home := self._store / record.id)
        line = [sys.executable, "-P", "-m", "gravgis.service.worker", str(home), str(self.out(record))]
        return subprocess.Popen(
            line, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, errors="replace", env=_environment()
        )  # nosec B603

    def _follow(self, record: Record, process: subprocess.Popen[str]) -> None:
        minutes, is_late, last = self._settings.job_minutes, threading.Event(), dict[str, Any]()

        def time_up() -> None:
            is_late.set()
            process.kill()

        (timer := threading.Timer(60 * minutes, time_up)).start()
        with process:
            for line in process.stdout or ():
                with suppress(ValueError), self._changed:
                    last = json.loads(line) if line.startswith('{"event"') else last
                    if last.get("event") == "progress" and record.is_active:
                        record.progress, record.message = last["percent"], tuple(last["message"])
        timer.cancel()
        with self._changed:
            self._process = None
            is_signalled = process.returncode in (-signal.SIGTERM, -signal.SIGINT)
            if is_signalled:  # so, most likely, is the service: the next job must not start
                self._changed.wait_for(lambda: self._is_stopping, _STOPPING_S)
            if not record.is_active:
                return
            if last.get("event") == "summary":
                record.outcome, record.progress = last["outcome"], 100
                record.end("successful", Text("Done", "已完成"))
            else:
                late = Text(
                    f"Stopped at the limit of {minutes:g} minutes.", f"已达 {minutes:g} 分钟的时限，任务被终止。"
                )
                cause = _INTERRUPTED if self._is_stopping or is_signalled else late if is_late.is_set() else _CRASHED
                record.end("failed", *((Text(*last["message"]), 400) if last.get("event") == "error" else (cause, 409)))
                shutil.rmtree(self.out(record), ignore_errors=True)
            with suppress(OSError):
                record.save(self._store / record.id)


@cache
def _environment() -> dict[str, str]:
    """GDAL has a list of drivers to leave out, so that is made from all that it has."""
    with rasterio.Env() as gdal:
        others = {*gdal.drivers(), *pyogrio.list_drivers()} - set(DRIVERS)
    inherited = {name: value for name, value in os.environ.items() if name != "GRAVGIS_TOKEN"}
    closed = {"GDAL_PAM_ENABLED": "NO", "PROJ_NETWORK": "OFF", "CPL_VSIL_CURL_ALLOWED_FILENAME": "none"}
    quiet = {"PYTHONWARNINGS": "ignore:Unable to find driver", "CPL_LOG": os.devnull}
    return inherited | closed | quiet | {"GDAL_SKIP": ",".join(sorted(others))}
