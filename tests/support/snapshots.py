"""Looking at whole folders."""

import hashlib
import zipfile


def digests(folder):
    files = (file for file in sorted(folder.rglob("*")) if file.is_file())
    return {file.relative_to(folder).as_posix(): hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def naming(folder, text):
    """The files in which the text stands, also inside workbooks and caches."""

    def contents(file):
        if not zipfile.is_zipfile(file):
            return file.read_bytes()
        with zipfile.ZipFile(file) as archive:
            return b"".join(map(archive.read, archive.namelist()))

    return [file.name for file in sorted(folder.iterdir()) if file.is_file() and text.encode() in contents(file)]


def replace_in(file, old, new):
    text = file.read_text("utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), "utf-8")
