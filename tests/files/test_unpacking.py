"""Every packing, whole and damaged, and the limits on them."""

import bz2
import gzip
import io
import lzma
import zipfile

import hatanaka
import ncompress
import pytest

from rtraim.errors import InputError
from rtraim.files.opening import MAX_LINE_CHARS, InputFile, read_text
from rtraim.files.unpacking import MAX_LAYERS, MAX_MEMBERS
from tests.support.cases import EPOCHS, NAV, OBS, OBS_HEADER
from tests.support.old_rinex import observations_2


def zipped(members):
    stored = io.BytesIO()
    with zipfile.ZipFile(stored, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return stored.getvalue()


PACKINGS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "compress": ncompress.compress,
    "zip": lambda data: zipped({"day/file": data, "__MACOSX/._file": "litter"}),
    "gzip in a zip in gzip": lambda data: gzip.compress(zipped({"file.gz": gzip.compress(data)})),
}


@pytest.mark.parametrize("packing", PACKINGS)
def test_it_is_told_by_its_contents(tmp_path, packing):
    (tmp_path / "file").write_bytes(PACKINGS[packing](OBS.encode() * 20))
    assert read_text(tmp_path / "file") + "\n" == OBS * 20


@pytest.mark.parametrize("packing", sorted(PACKINGS.keys() - {"compress"}))
def test_one_that_is_cut_short_is_named(tmp_path, packing):
    """compress has no mark at its end."""
    (tmp_path / "file").write_bytes(PACKINGS[packing](OBS.encode())[:-200])
    with pytest.raises(InputError, match="damaged or cut short"):
        read_text(tmp_path / "file")


def test_as_the_old_archives_publish_it(replay):
    packed = ncompress.compress(hatanaka.rnx2crx(observations_2().encode()))
    assert replay(packed, nav=ncompress.compress(NAV.encode())).reports == replay(OBS, nav=NAV).reports


def test_a_zip_of_a_session_serves_as_both_inputs(replay):
    halves = {"b.obs": OBS_HEADER + "".join(EPOCHS[3:]), "a.obs": OBS_HEADER + "".join(EPOCHS[:3])}
    session = zipped({**halves, "a.nav": NAV, "readme.txt": "a survey"})
    assert replay(session, nav=session).reports == replay(OBS, nav=NAV).reports


def layers(count):
    return gzip.compress(layers(count - 1)) if count else b"text"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: layers(MAX_LAYERS + 1), f"more than {MAX_LAYERS} times"),
        (lambda: zipped(dict.fromkeys(map(str, range(MAX_MEMBERS + 1)), "")), f"over {MAX_MEMBERS} files"),
        (lambda: gzip.compress(b"x" * 2 * MAX_LINE_CHARS), f"line of over {MAX_LINE_CHARS}"),
        (lambda: b"\x28\xb5\x2f\xfd" + bytes(20), "run unzstd first"),
    ],
    ids=["layers", "members", "line", "zstd"],
)
def test_refusals(tmp_path, make, message):
    (tmp_path / "file").write_bytes(make())
    with pytest.raises(InputError, match=message), InputFile(tmp_path / "file") as file:
        list(file.lines())
