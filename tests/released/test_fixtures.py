"""The stored files are fit to be in the repository."""

import io
import re
import zipfile

from tests.released.releases import STORED

# Bytes are searched, so that SQLite's free pages are too.
PRIVATE_PATH = re.compile(rb"/(home|root|tmp|Users|var|work)/")


def with_private_paths(name, data):
    found = [name] if PRIVATE_PATH.search(data) else []
    if data.startswith(b"PK\x03\x04"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.namelist():
                found += with_private_paths(f"{name}!{member}", archive.read(member))
    return found


def zipped(name, data):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return buffer.getvalue()


def test_no_file_holds_a_path_of_the_machine_that_made_it(release):
    assert [
        name for file in release.folder.iterdir() for name in with_private_paths(file.name, file.read_bytes())
    ] == []


def test_a_path_is_found_in_a_workbook_in_an_archive():
    archive = zipped("results.xlsx", zipped("sheet.xml", b"<t>/home/someone/book.csv</t>" * 9))
    assert with_private_paths("zip", archive) == ["zip!results.xlsx!sheet.xml"]


def test_the_stored_files_stay_small(release):
    assert (release.folder / STORED).stat().st_size < 1_000_000
