"""The real service in its own process, and a listener that shows whether anything calls it."""

import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager

import httpx

from tests.support import SAMPLE


class Service(httpx.Client):
    def __init__(self, process, address):
        super().__init__(base_url=address, trust_env=False, timeout=60)
        self.process, self.address = process, address

    def upload(self, file, name=None):
        answer = self.post("/uploads", params={"name": name or file.name}, content=file.read_bytes())
        assert answer.status_code == 201, answer.text
        return answer.json()

    def sample_inputs(self):
        others = [self.upload(file) for file in sorted(SAMPLE.iterdir()) if file.suffix != ".toml"]
        return {"survey": self.upload(SAMPLE / "survey.toml"), "attachments": others}

    def submit(self, process, **inputs):
        answer = self.post(f"/processes/{process}/execution", json={"inputs": inputs})
        assert answer.status_code == 201, answer.text
        return answer.headers["location"].removeprefix(self.address)

    def wait(self, job, statuses=("successful", "failed", "dismissed")):
        deadline = time.monotonic() + 240
        while (status := self.get(job).json())["status"] not in statuses:
            assert time.monotonic() < deadline, status
            time.sleep(0.05)
        return status

    def run(self, process, **inputs):
        """The answer for its results."""
        self.wait(job := self.submit(process, **inputs))
        return self.get(f"{job}/results")


@contextmanager
def serving(folder, *flags):
    line = [sys.executable, "-m", "gravgis", "serve", str(folder), "--port", "0", *map(str, flags)]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        try:
            with Service(process, re.search(r"http://[^/]+", process.stdout.readline())[0]) as service:
                yield service
        finally:
            process.terminate()


@contextmanager
def never_called():
    """The address of a listener of the test's own."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"127.0.0.1:{listener.getsockname()[1]}"
        listener.setblocking(False)
        try:
            listener.accept()[0].close()
        except BlockingIOError:
            return
        raise AssertionError("the listener was called")


def text_file(name, text):
    return {"value": {"filename": name, "text": text}}
