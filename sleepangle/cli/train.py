"""Learn the types of respiratory events from a library's signed scorings."""

import argparse
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from sleepangle.analysis.numerics.progress import Progress, part_of
from sleepangle.cli import terminal
from sleepangle.errors import InputError

if TYPE_CHECKING:
    from sleepangle.analysis.learning.examples import Examples
    from sleepangle.analysis.learning.model import Model, Question
    from sleepangle.io.library.library import Library


def add_arguments(parser: argparse.ArgumentParser) -> None:
    terminal.add_library_argument(parser)
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--simulated", action="store_true", help="learn from simulated nights too; the model says so")
    action.add_argument("--list", action="store_true", help="show the library's models, and train none")
    action.add_argument("--use", metavar="NAME", help="switch a model on for imports and new analyses")
    action.add_argument("--off", action="store_true", help="switch it off")
    action.add_argument("--show", metavar="NAME", help="show one model")
    explanation = "write the model that is trained, used or shown to a file, for `analyze --model`"
    parser.add_argument("--out", type=Path, metavar="FILE", help=explanation)


def run(arguments: argparse.Namespace) -> int:
    from sleepangle.io.library import models

    name = arguments.show if arguments.use is None else arguments.use
    if name is None and not (arguments.list or arguments.off) and find_spec("sklearn") is None:
        raise InputError("train", "it needs scikit-learn", 'Install the learn extra: pip install "sleepangle[learn]"')
    library = _library(arguments.library)
    if arguments.out:
        if arguments.list or arguments.off:
            raise InputError("--out", "there is no model to write", "Give it with --show NAME")
        library.files.refuse_own(arguments.out)
    if arguments.list:
        _list(library)
        return 0
    if arguments.off:
        models.use(library, "")
        terminal.say("No model is in use. Nights that one has typed keep their types until they are analysed again.")
        return 0
    model = _train(library, arguments.simulated) if name is None else models.load(library, name)
    if arguments.use:
        models.use(library, model.name)
    if name:
        _show(library, name)
    if arguments.out:
        models.write_model(model, arguments.out)
    return 0


def _library(folder: Path | None) -> "Library":
    from sleepangle.io.library.database import transactions
    from sleepangle.io.library.library import Library, default_folder

    folder = folder or default_folder()
    if not (folder / transactions.NAME).is_file():
        raise InputError(str(folder), "there is no library there", "Name the library's folder with --library")
    return Library(folder)


def _list(library: "Library") -> None:
    from sleepangle.io.library import models

    names = models.names(library)
    if not names:
        terminal.say("The library has no models. `sleepangle train` makes one.")
    for name in names:
        try:
            _show(library, name)
        except InputError as error:
            terminal.warn(str(error))


def _show(library: "Library", name: str) -> None:
    from sleepangle.io.library import models

    heading = f"{name} ({'in use' if name == models.name_in_use(library) else 'off'})"
    terminal.say("\n  ".join([heading, *models.load(library, name).description()]))


def _train(library: "Library", with_simulated: bool) -> "Model":
    from sleepangle.analysis.learning.model import Question
    from sleepangle.analysis.learning.training import train
    from sleepangle.io.library import models

    library.files.database.check_writable()
    with terminal.progress_bar() as progress:
        nights, simulated, notes = _gather(library, with_simulated, part_of(progress, 0, 0.6))
        steps = zip(Question, (part_of(progress, 0.6, 0.8), part_of(progress, 0.8, 1)), strict=True)
        outcomes = {question: train(question, [one[question] for one in nights], step) for question, step in steps}
    terminal.say("\n".join([f"Signed nights with a pulse wave and SpO2: {len(nights)}.", *notes]))
    for question, outcome in outcomes.items():
        if outcome.accuracy:
            terminal.say(outcome.accuracy.sentence(question))
        if outcome.declined:
            terminal.say(f"{question.heading} was not learnt: {outcome.declined}.")
    machines = {question: one.machine for question, one in outcomes.items() if one.machine}
    if not machines:
        remedy = "Sign more nights that have a pulse wave, SpO2 and typed events"
        raise InputError(library.files.subject, "no model was trained", remedy)
    accuracies = {question: one.accuracy for question, one in outcomes.items() if one.accuracy and one.machine}
    model = models.new_model(machines, accuracies, simulated)
    models.store(library, model)
    terminal.say(f"Stored as {model.name}{', trained on SIMULATED nights' * simulated}. It has no clinical validation.")
    if models.name_in_use(library) != model.name:
        terminal.say(f"It is off until you run `sleepangle train --use {model.name}`.")
    return model


def _gather(
    library: "Library", with_simulated: bool, progress: Progress
) -> tuple[list[dict["Question", "Examples"]], bool, list[str]]:
    """Each night's examples, whether any are simulated, and what was left out."""
    from sleepangle.analysis.indices.summary import summarize
    from sleepangle.analysis.learning.examples import examples
    from sleepangle.analysis.model.night import Channel
    from sleepangle.io.library.models import signed_nights

    signed = [pair for pair in signed_nights(library) if {Channel.PPG, Channel.SPO2} <= set(pair[0].signals)]
    chosen = [(night, record) for night, record in signed if with_simulated or not night.simulated]
    left_out = len(signed) - len(chosen)
    notes = [f"Simulated nights left out: {left_out}. --simulated takes them in."] * bool(left_out)
    nights, simulated = [], False
    for done, (night, record) in enumerate(chosen):
        progress(done / len(chosen), "Reading the signed nights")
        try:
            scoring = library.load_scoring(record.id)
            study = library.load_study(night.id, scoring.analysis)[0]
            nights.append(examples(summarize(study, scoring), night.patient.id))
            simulated |= night.simulated
        except InputError as error:
            notes.append(f"A night of {night.patient.title} was left out. {error}")
    return nights, simulated, notes
