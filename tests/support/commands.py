"""The real command, in its own process."""

import json
import subprocess
import sys


def command(*arguments, python=sys.executable, **options):
    line = [python, "-X", "utf8", "-m", "gravgis", *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=False, **options)


def events(finished):
    return [json.loads(line) for line in finished.stdout.splitlines()]
