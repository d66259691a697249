"""Writing a whole night into a folder, without ever touching a file that is not the simulator's."""

from pathlib import Path

import soundfile

from sleepangle.analysis.model.night import SIMULATED_MARK
from sleepangle.analysis.numerics.progress import Progress, part_of, silent
from sleepangle.errors import InputError
from sleepangle.simulation import accelerometer, oximeter, pleth, recorder, sound
from sleepangle.simulation.answers import Answers
from sleepangle.simulation.body import breathe
from sleepangle.simulation.planning import plan
from sleepangle.simulation.scenario import Scenario

_MARKED = (accelerometer.METADATA, oximeter.TABLE, pleth.RECORDING, recorder.RECORDING, "????-??-?? ??.??.??.wav")
_LEFT_BY_FILE_MANAGERS = {".DS_Store", "Thumbs.db", "desktop.ini"}


def simulate(folder: Path | str, scenario: Scenario, progress: Progress = silent) -> Answers:
    """Write the night's files, in place of any night simulated there before. A scenario always gives the same bytes."""
    folder, answers = Path(folder), plan(scenario)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _refuse_other_files(folder)
        _remove(_own_files(folder))
        _write_all_or_nothing(folder, answers, progress)
    except (OSError, soundfile.LibsndfileError) as error:
        reason = error.strerror if isinstance(error, OSError) else error.error_string
        remedy = "Name a folder that you may write to, on a disk with room"
        raise InputError(str(folder), f"the night cannot be written there ({reason})", remedy) from error
    return answers


def _write_all_or_nothing(folder: Path, answers: Answers, progress: Progress) -> None:
    breaths, complete = breathe(answers), False
    try:
        if answers.scenario.recorder:
            recorder.write_recorder(folder, answers, breaths, progress)
        else:
            accelerometer.write_accelerometer(folder, answers, breaths, part_of(progress, 0, 0.3))
            oximeter.write_oximeter(folder, answers, part_of(progress, 0.3, 0.35))
            pleth.write_pleth(folder, answers, breaths, part_of(progress, 0.35, 0.45))
            sound.write_sound(folder, answers, breaths, part_of(progress, 0.45, 1))
        progress(1, "Simulated the night")
        complete = True
    finally:
        if not complete:  # by name, since a file that was cut short may lack the mark
            _remove([path for name in (accelerometer.SAMPLES, *_MARKED) for path in folder.glob(name)])


def _own_files(folder: Path) -> list[Path]:
    """A name is not enough: a patient's recording can have the same."""
    own = [path for name in _MARKED for path in folder.glob(name) if _is_marked(path)]
    return [folder / accelerometer.SAMPLES, *own] if folder / accelerometer.METADATA in own else own


def _is_marked(path: Path) -> bool:
    with path.open("rb") as file:
        return SIMULATED_MARK.encode() in file.read(1024)


def _refuse_other_files(folder: Path) -> None:
    expected = {folder / accelerometer.FOLDER, *_own_files(folder)}
    for path in sorted([*folder.iterdir(), *folder.glob(f"{accelerometer.FOLDER}/*")]):
        if path not in expected and path.name not in _LEFT_BY_FILE_MANAGERS:
            cause = f"it holds {path.relative_to(folder)}, which is no part of a simulated night"
            raise InputError(str(folder), cause, "Name a new or empty folder")


def _remove(paths: list[Path]) -> None:
    for path in paths:
        path.unlink(missing_ok=True)
