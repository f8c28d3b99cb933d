"""Independent tiles of work, on this machine's cores or on a Dask cluster.

Callers cut their work without regard to the number of workers, so the results do not depend on it.
"""

from __future__ import annotations

import os
import pickle  # nosec B403
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from gravgis import __version__
from gravgis.core.confinement import refuse_if_confined
from gravgis.core.errors import InputError
from gravgis.core.progress import Progress
from gravgis.core.text import Text

THREADS = min(os.cpu_count() or 1, 4)  # each holds a tile of the DEM, so more would cost memory

_Task = TypeVar("_Task")
_Answer = TypeVar("_Answer")
_CONNECT_S, _WITHOUT_WORKERS_S, _POLL_S = 10, 60, 0.5
_client: ContextVar[Any] = ContextVar("client", default=None)


def in_parallel(
    work: Callable[[_Task], _Answer], tasks: Sequence[_Task], progress: Progress, stage: Text
) -> list[_Answer]:
    """The answers in the tasks' order. `work` must pickle: it is sent to a cluster once."""
    progress(0.0, stage)
    if client := _client.get():
        return _on_cluster(client, work, tasks, lambda done: progress(done / len(tasks), stage))
    if len(tasks) < 2:
        return [work(task) for task in tasks]
    pool, answers = ThreadPoolExecutor(THREADS), []
    try:
        for answer in pool.map(work, tasks):
            answers.append(answer)
            progress(len(answers) / len(tasks), stage)
    finally:
        pool.shutdown(cancel_futures=True)
    return answers


def runs(count: int, length: int) -> list[slice]:
    return [slice(start, start + length) for start in range(0, count, length)]


@contextmanager
def executor(scheduler: str | None) -> Iterator[None]:
    """Within it, `in_parallel` uses the Dask scheduler at this address, if there is one."""
    if scheduler is None:
        yield
        return
    with _connect(scheduler) as client:
        token = _client.set(client)
        try:
            yield
        finally:
            _client.reset(token)


def _connect(scheduler: str) -> Any:
    refuse_if_confined("`scheduler`")
    try:
        from distributed import Client
    except ImportError:
        cause = Text(
            "it needs Dask. Install gravgis with its extra: pip install 'gravgis[cluster]'.",
            "需要 Dask。请安装：pip install 'gravgis[cluster]'。",
        )
        raise InputError(cause, file="`scheduler`") from None
    try:
        return Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        cause = Text(f"no Dask scheduler answers at {scheduler}.", f"{scheduler} 上没有 Dask 调度器应答。")
        raise InputError(cause, file="`scheduler`") from error


def _on_cluster(client: Any, work: Any, tasks: Sequence[Any], tell: Callable[[int], None]) -> list[Any]:
    from distributed import KilledWorker
    from distributed.comm import CommClosedError

    # Submitted, not scattered: the scheduler can then send it again when its worker dies.
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        shared = client.submit(_unpack, __version__, pickle.dumps(work), pure=False)
        futures = [client.submit(_perform, shared, pickle.dumps(task), pure=False) for task in tasks]
    try:
        return [_awaited(client, future, done, tell) for done, future in enumerate(futures)]
    except (KilledWorker, CommClosedError, CancelledError) as error:
        cause = Text(
            "the cluster lost its scheduler, or its workers keep dying. Look at its logs and its memory.",
            "集群的调度器已断开，或工作进程反复退出。请检查集群的日志和内存。",
        )
        raise InputError(cause, file="`scheduler`") from error


def _awaited(client: Any, future: Any, done: int, tell: Callable[[int], None]) -> Any:
    manned = time.monotonic()
    while True:
        tell(done)
        try:
            return future.result(timeout=_POLL_S)
        except TimeoutError:
            if client.nthreads():
                manned = time.monotonic()
            elif time.monotonic() - manned > _WITHOUT_WORKERS_S:
                raise InputError(
                    Text("the cluster has no workers.", "集群中没有工作进程。"), file="`scheduler`"
                ) from None


def _unpack(version: str, packed: bytes) -> Any:
    if version != __version__:
        cause = Text(
            f"a worker has gravgis {__version__}, and this is {version}. Install the same on all.",
            f"工作进程的 gravgis 为 {__version__}，本机为 {version}。请安装相同版本。",
        )
        raise InputError(cause, file="`scheduler`")
    return pickle.loads(packed)  # nosec B301


def _perform(work: Callable[[Any], Any], packed: bytes) -> Any:
    return work(pickle.loads(packed))  # nosec B301
