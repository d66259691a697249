"""A process that forks a child for each request, so that killing or restricting one costs no start-up."""

import itertools
import json
import os
import re
import resource
import signal
import sqlite3
import sys
import tempfile
import time
import traceback
from pathlib import Path

from sleepangle.errors import InputError
from sleepangle.io.library.backup import back_up, restore
from sleepangle.io.library.exchange import export_night
from sleepangle.io.library.library import Library
from tests.io.library.making import add, edited, noted, step

NOBODY = 65534
FILE_OPERATIONS = {"os.chmod", "os.mkdir", "os.remove", "os.rename", "os.rmdir", "fcntl.flock"}


def work_forever(say, folder):
    library = Library(Path(folder))
    while True:
        say("importing")
        night = add(library)
        opened = library.open_scoring(night.scoring_id)
        scoring = opened.scoring
        say([night.id, 0])
        for edits in range(1, 7):
            scoring = step(scoring)
            opened.save(edited(scoring), "Edit", "Technician A")
            say([night.id, edits])
        opened.close()


def _attempt(say, action):
    try:
        action()
    except InputError as error:
        say(str(error))
    else:
        say("done")


def fill_the_disk(say, folder):
    """Past the limit, the kernel fails a write as it does on a full disk."""
    library = Library(Path(folder))
    night = library.nights()[0]
    opened = library.open_scoring(night.scoring_id)
    summary = noted(opened.scoring, "long " * 100_000)
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    _, most = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (library.files.database.path.stat().st_size + 8192, most))
    try_everything(say, library, opened, summary)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most, most))
    _attempt(say, lambda: opened.save(summary, "Note", "Technician A"))


def fill_a_real_disk(say, folder):
    library = Library(Path(folder))
    opened = library.open_scoring(add(library).scoring_id)
    filler = Path(folder).with_name("filler")
    with filler.open("wb", buffering=0) as file:
        file.write(bytes(1 << 23))
    summary = noted(opened.scoring, "kept")
    try_everything(say, library, opened, summary)
    say(len(Library(Path(folder)).summary(opened.record.night_id).scoring.events))
    filler.unlink()
    _attempt(say, lambda: opened.save(summary, "Note", "Technician A"))
    library = Library(Path(folder))
    say([len(library.nights()), len(list(Path(folder).glob("nights/*"))), len(library.log(opened.record.night_id))])


def try_everything(say, library, opened, summary):
    night_id, beside = opened.record.night_id, library.folder.parent
    _attempt(say, lambda: opened.save(summary, "Note", "Technician A"))
    _attempt(say, lambda: add(library))
    _attempt(say, lambda: export_night(library, night_id, beside / "night.h5", identity=True))
    _attempt(say, lambda: back_up(library, beside / "backup.zip"))


def only_read(say, folder):
    if os.getuid() == 0:  # for whom modes mean nothing
        os.setuid(NOBODY)
    library = Library(Path(folder))
    night = library.nights()[0]
    opened = library.open_scoring(night.scoring_id)
    say([library.read_only, opened.read_only, len(library.summary(night.id).scoring.events)])
    try_everything(say, library, opened, noted(opened.scoring, "lost"))


def open_library(say, folder):
    _attempt(say, lambda: Library(Path(folder)))


def make_a_backup(say, folder, path):
    _attempt(say, lambda: back_up(Library(Path(folder)), Path(path)))


def restore_a_backup(say, path, folder):
    _attempt(say, lambda: restore(Path(path), Path(folder)))


def die_at(fatal_step):
    """Kill this process just before that step. Each file operation and SQL statement that may write is one."""
    steps, connect = itertools.count(), sqlite3.connect

    def count():
        if next(steps) == fatal_step:
            os.kill(os.getpid(), signal.SIGKILL)

    def on_statement(text):
        if not re.match(r"SELECT|BEGIN$|--|PRAGMA (?!application_id =|user_version =)", text.strip()):
            count()

    def traced(*arguments, **options):
        db = connect(*arguments, **options)
        db.set_trace_callback(on_statement)
        return db

    def on_event(event, details):
        if event in FILE_OPERATIONS or (event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)):
            count()

    sqlite3.connect = traced
    sys.addaudithook(on_event)


def _run(name, arguments, kill_after, kill_at):
    reader, writer = os.pipe()
    if not (child := os.fork()):
        status = 1
        try:
            if kill_at is not None:
                die_at(kill_at)
            globals()[name](lambda said: os.write(writer, json.dumps(said).encode() + b"\n"), *arguments)
            status = 0
        finally:
            if status:
                traceback.print_exc()
            os._exit(status)
    os.close(writer)
    with os.fdopen(reader) as lines:
        said = []
        if kill_after is not None:
            # Counted from a given step, so that the kills spread over all steps on a computer of any speed.
            steps, wait_s = kill_after
            said += itertools.islice(lines, steps)
            time.sleep(wait_s)
            os.kill(child, signal.SIGKILL)
        said += lines
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), [json.loads(line) for line in said]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:  # loads all that is imported on first use
        warm = Library(Path(scratch) / "library")
        export_night(warm, add(warm).id, Path(scratch) / "night.h5", identity=False)
        back_up(warm, Path(scratch) / "backup.zip")
        restore(Path(scratch) / "backup.zip", Path(scratch) / "restored")
    for request in sys.stdin:
        print(json.dumps(_run(*json.loads(request))), flush=True)
