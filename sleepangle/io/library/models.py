"""Trained models: as JSON files, and among a library's preferences, where a backup and sharing take them along."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from sleepangle.analysis.learning.features import COUNT
from sleepangle.analysis.learning.model import FORMAT, Accuracy, Machine, Model, Question
from sleepangle.analysis.numerics.arrays import Floats
from sleepangle.errors import InputError
from sleepangle.io.library.database import catalog
from sleepangle.io.library.failures import damaged, newer, reading
from sleepangle.io.library.library import Library
from sleepangle.io.library.records import NightRecord, ScoringRecord
from sleepangle.io.writing import write_bytes

_NAMES, _IN_USE, _STORED = "models", "models.in_use", "models.stored."
_MARK = "sleepangle_model"
_MOST_BYTES = 20_000_000


def new_model(machines: Mapping[Question, Machine], accuracies: Mapping[Question, Accuracy], simulated: bool) -> Model:
    """Named by its checksum: the name goes wherever a night goes, so it must tell nothing of people or dates."""
    return Model(_name(_content(Model("", machines, accuracies, simulated))), machines, accuracies, simulated)


def read_model(path: Path) -> Model:
    """The model in a JSON file that `write_model` wrote. Raises InputError for any other file."""
    with reading(str(path)), path.open("rb") as file:
        text = file.read(_MOST_BYTES)
        if _MARK.encode() not in text[:100]:
            raise InputError(str(path), "it is not a model", "Choose a file that `sleepangle train --out` wrote")
        return _model(json.loads(text), str(path))


def write_model(model: Model, path: Path) -> None:
    """As a JSON file, whole or not at all."""
    write_bytes(path, json.dumps(_document(model)).encode())


def names(library: Library) -> list[str]:
    """Oldest first."""
    return library.preference(_NAMES, list[str]())


def store(library: Library, model: Model) -> None:
    """Keep a model in the library, in place of any of the same name. That does not put it to use."""
    with library.files.database.write() as db:
        known = catalog.preference(db, _NAMES, list[str]())
        catalog.set_preference(db, _STORED + model.name, _document(model))
        catalog.set_preference(db, _NAMES, list(dict.fromkeys([*known, model.name])))


def load(library: Library, name: str) -> Model:
    """The library's model of this name. Raises InputError if there is none, or if it is damaged."""
    if name not in names(library):
        raise InputError(name, "the library has no model of that name", "See `sleepangle train --list`")
    with reading(name):
        return _model(library.preference(_STORED + name, dict[str, Any]()), name)


def name_in_use(library: Library) -> str:
    """The name of the model that types the events of new nights, or "" if there is none."""
    return library.preference(_IN_USE, "")


def in_use(library: Library) -> Model | None:
    """The model that types the events of new nights, or None. Raises InputError if it cannot be loaded."""
    try:
        return load(library, name) if (name := name_in_use(library)) else None
    except InputError as error:
        remedy = "Choose another model, or switch it off with `sleepangle train --off`"
        raise InputError(error.subject, error.cause, remedy) from error


def use(library: Library, name: str) -> None:
    """An empty name switches models off."""
    library.set_preference(_IN_USE, name and load(library, name).name)


def signed_nights(library: Library) -> Iterator[tuple[NightRecord, ScoringRecord]]:
    """Each with the scoring that was signed last, and not any amendment that is still open."""
    for night in library.nights():
        records = enumerate(library.scorings(night.id))
        if signed := [(record.signature.at, turn, record) for turn, record in records if record.signature]:
            yield night, max(signed)[2]


def _content(model: Model) -> dict[str, Any]:
    questions = {
        str(question): {key: np.asarray(value).tolist() for key, value in asdict(machine).items()}
        | {"accuracy": asdict(model.accuracies[question])}
        for question, machine in model.machines.items()
    }
    return {_MARK: FORMAT, "simulated": model.simulated, "questions": questions}


def _document(model: Model) -> dict[str, Any]:
    return _content(model) | {"name": model.name}


def _name(content: dict[str, Any]) -> str:
    return f"model-{hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:8]}"


def _model(document: dict[str, Any], subject: str) -> Model:
    if document[_MARK] > FORMAT:
        raise newer(subject, document[_MARK], FORMAT)
    parts = {Question(key): part for key, part in document["questions"].items()}
    machines = {question: _machine(part) for question, part in parts.items()}
    accuracies = {question: _accuracy(part["accuracy"]) for question, part in parts.items()}
    model = new_model(machines, accuracies, bool(document["simulated"]))
    if not machines or model.name != document["name"]:
        raise damaged(subject, "it does not match its checksum")
    return model


def _machine(part: dict[str, Any]) -> Machine:
    def array(key: str, *shape: int) -> Floats:
        values = np.array(part[key], float)
        if values.shape != shape or not np.isfinite(values).all() or (key in ("scale", "gamma") and values.min() <= 0):
            raise ValueError(key)
        return values

    count = len(part["weights"])
    arrays = array("centre", COUNT), array("scale", COUNT), array("vectors", count, COUNT), array("weights", count)
    return Machine(*arrays, float(array("bias")), float(array("gamma")))


def _accuracy(part: dict[str, Any]) -> Accuracy:
    (first, second), (first_pct, second_pct) = map(int, part["events"]), map(float, part["sensitivity_pct"])
    bounds = float(part["low_pct"]), float(part["high_pct"])
    return Accuracy(int(part["patients"]), (first, second), (first_pct, second_pct), *bounds)
