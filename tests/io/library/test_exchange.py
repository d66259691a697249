import json
import zipfile
from dataclasses import replace
from datetime import datetime

import h5py
import numpy as np
import pytest

from sleepangle.analysis.model.night import Channel
from sleepangle.errors import InputError
from sleepangle.io.importing import steps
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.exchange import export_night, import_night_file, is_night_file, read_night_file
from sleepangle.io.library.library import Library
from sleepangle.io.library.night_file import container, hdf5
from sleepangle.io.library.night_file.container import Container
from sleepangle.io.library.records import Status
from tests.io.library.contents import contents
from tests.io.library.making import FILES, PATIENT, add, edited, flip, noted, sign, small


@pytest.fixture
def signed(library, night, review):
    library.add_analysis(night.id, *small())
    library.add_scoring(night.id, "Technician D reads", edited(review.scoring), "Technician D")
    summary = noted(replace(review.scoring, analysis=1, interpretation="Severe in Placeholder."), "Bed-partner")
    review.save(summary, "Note on Bed-partner", "Technician A")
    sign(review, summary)
    return library.night(night.id)


@pytest.fixture
def export(library, tmp_path):
    def export(night, identity=True):
        export_night(library, night.id, tmp_path / "night.h5", identity=identity)
        return tmp_path / "night.h5"

    return export


def everything(library, night):
    records = library.scorings(night.id)
    return contents(
        [
            [library.load_study(night.id, number) for number in (0, 1)],
            [(replace(record, id="", night_id=""), library.load_scoring(record.id)) for record in records],
            replace(night, id="", scoring_id="", imported_at=None, patient=replace(night.patient, id="")),
        ]
    )


def test_the_windows_import_checks_a_night_file_once(library, signed, export, tmp_path, monkeypatch):
    other, path, checked, verify = Library(tmp_path / "other"), export(signed), [], Container.verify
    monkeypatch.setattr(Container, "verify", lambda file, *rest: checked.append(file.path) or verify(file, *rest))
    night = steps.store_opened(other, steps.open_night_file(other, path), None, "Technician C")
    assert checked.count(path) == 1
    assert everything(other, night) == everything(library, signed)


def test_a_night_file_that_is_gone_after_it_was_read_is_stored_whole(library, signed, export, tmp_path):
    other, path = Library(tmp_path / "other"), export(signed)
    found = steps.open_night_file(other, path)
    path.unlink()
    assert everything(other, steps.store_opened(other, found, None, "Technician C")) == everything(library, signed)


def test_an_export_brings_everything_to_another_library(library, signed, export, tmp_path):
    other, path = Library(tmp_path / "other"), export(signed)
    night = import_night_file(other, path, who="Technician C")
    assert everything(other, night) == everything(library, signed)
    assert other.log(night.id)[:-1] == library.log(signed.id) and other.log(night.id)[-1].who == "Technician C"
    assert import_night_file(other, path, who="Technician C").patient == night.patient
    opened = read_night_file(path)
    assert (opened.patient, opened.signature.name, opened.study.automatic.analysis) == (PATIENT, "Physician B", 1)


def test_an_export_is_hdf5_that_other_programs_read(night, export):
    with h5py.File(path := export(night)) as file:
        stored = json.loads(file["contents"][:].tobytes())["analyses"][0]["study"]["night"]["signals"]["accel"]
        assert np.array_equal(file[stored["values"]["array"]], small()[0].night.signals[Channel.ACCEL].values)
    assert is_night_file(path) and not is_night_file(path.parent) and not is_night_file(path.with_name("none"))


def test_without_identity_no_byte_tells_who_or_when(library, signed, export, tmp_path):
    secrets = [
        "placeholder",
        "quintana",
        "p\\u00e4tient",
        "mrn-77123",
        "referring",
        "bed-partner",
        "technician a",
        "technician d",
        "physician b",
    ]
    secrets += [FILES[0].sha256, "2025-10-26", "madrid", f"{signed.imported_at:%Y-%m-%d}"]
    named = export(signed).read_bytes().lower()
    assert all(secret.encode() in named for secret in secrets)
    path = export(signed, identity=False)
    content = path.read_bytes().lower()
    assert not [secret for secret in (*secrets, signed.id, signed.patient.id) if secret.encode() in content]
    night = import_night_file(Library(tmp_path / "other"), path, who="Technician C")
    assert (night.start, night.status, night.figures) == (datetime(2000, 1, 1, 2, 30), Status.SIGNED, signed.figures)
    assert read_night_file(path).patient is None


def test_an_export_cannot_replace_the_library(library, night):
    for path in (library.files.database.path, library.files.path(night.id)):
        with pytest.raises(InputError, match="belongs to the library"):
            export_night(library, night.id, path, identity=True)


@pytest.mark.parametrize("kind", ["external link", "soft link", "external storage", "virtual", "vast"])
def test_a_file_that_reaches_outside_is_refused_even_with_good_checksums(night, export, monkeypatch, tmp_path, kind):
    def reserve(file, name, *rest):
        if name == "contents":
            outside = str(tmp_path / "outside")
            layout = h5py.VirtualLayout((1,), "f4")
            layout[:] = h5py.VirtualSource(outside, "x", (1,))
            {
                "external link": lambda: file.update(x=h5py.ExternalLink(outside, "/")),
                "soft link": lambda: file.update(x=h5py.SoftLink("/contents")),
                "external storage": lambda: file.create_dataset("x", (1,), "f4", external=[(outside, 0, 4)]),
                "virtual": lambda: file.create_virtual_dataset("x", layout),
                "vast": lambda: file.create_dataset("x", (10**15,), "f4", chunks=(10,)),
            }[kind]()
        return honest(file, name, *rest)

    honest = hdf5.reserve
    monkeypatch.setattr(hdf5, "reserve", reserve)
    path = export(night)
    with pytest.raises(InputError, match=r"never does|no part of a night"):
        read_night_file(path)


@pytest.mark.parametrize(
    ("honest", "forged"),
    [
        ('"shape":[22500,3]', '"shape":[22500000000000,3]'),
        ('"shape":[22500,3]', '"shape":[-22500,3]'),
        ('"type":"<f4"', '"type":"|O"'),
        ('"rate_hz":25', '"rate_hz":0.0000025'),
        ('"start_s":0.0', '"start_s":1e12'),
        ('"analysis":0', '"analysis":5'),
        ('"position.median_s":', '"position.median_s":-'),
    ],
)
def test_absurd_content_is_refused_even_with_good_checksums(library, night, monkeypatch, tmp_path, honest, forged):
    as_text = container.as_text
    export_night(library, night.id, path := tmp_path / "night.h5", identity=True)
    file = Container(path)
    arrays = {name: np.array(file.array(name)) for name in file.entries}
    monkeypatch.setattr(container, "as_text", lambda content: as_text(content).replace(honest, forged))
    container.write(tmp_path / "forged.h5", file.content, arrays, (), lambda done, doing: None)
    with pytest.raises(InputError):
        import_night_file(library, tmp_path / "forged.h5", who="Technician C")
    assert library.nights() == [night]


def test_a_backup_holds_one_moment_while_others_go_on(library, signed, tmp_path):
    def meddle(done, doing):
        if library.nights():
            library.delete_night(signed.id, "Technician D")
            library.empty_bin()

    expected, log = everything(library, signed), library.log(signed.id)
    back_up(library, tmp_path / "backup.zip", meddle)
    restored = restore(tmp_path / "backup.zip", tmp_path / "new" / "library")
    assert restored.nights() == [signed] and everything(restored, signed) == expected and restored.log(signed.id) == log
    assert not list(Library(library.folder).folder.glob("nights/*"))
    assert add(restored, 1)


def test_restoring_never_overwrites(library, night, tmp_path):
    back_up(library, tmp_path / "backup.zip")
    with pytest.raises(InputError, match="not empty"):
        restore(tmp_path / "backup.zip", library.folder)


@pytest.mark.parametrize("harm", ["bit", "cut", "stray name", "no night file"])
def test_a_bad_backup_restores_nothing(library, night, tmp_path, harm):
    back_up(library, path := tmp_path / "backup.zip")
    if harm == "bit":
        flip(path, path.stat().st_size // 2)
    elif harm == "cut":
        path.write_bytes(path.read_bytes()[:-200])
    elif harm == "stray name":
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("../../stray", "")
    else:
        with zipfile.ZipFile(path, "w") as archive:
            archive.write(library.files.database.path, "library.sqlite")
    with pytest.raises(InputError):
        restore(path, tmp_path / "new")
    assert set(tmp_path.iterdir()) == {library.folder, path}
