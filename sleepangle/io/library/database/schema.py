"""The tables of a library. A change here needs a new FORMAT and a migration from the one before."""

FORMAT = 2
APPLICATION_ID = int.from_bytes(b"SlpA")

_SINCE_FORMAT_1 = (
    "CREATE TABLE preferences (key TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID",
    """CREATE TABLE patients (
        id TEXT PRIMARY KEY, content TEXT NOT NULL, deleted INTEGER NOT NULL DEFAULT 0) WITHOUT ROWID""",
    """CREATE TABLE nights (
        id TEXT PRIMARY KEY, patient TEXT NOT NULL REFERENCES patients, therapy INTEGER NOT NULL, facts TEXT NOT NULL,
        standing TEXT, deleted INTEGER NOT NULL DEFAULT 0)""",
    """CREATE TABLE fingerprints (
        sha256 TEXT NOT NULL, night TEXT NOT NULL REFERENCES nights ON DELETE CASCADE,
        PRIMARY KEY (sha256, night)) WITHOUT ROWID""",
    """CREATE TABLE analyses (
        night TEXT NOT NULL REFERENCES nights ON DELETE CASCADE, number INTEGER NOT NULL,
        file TEXT NOT NULL, part INTEGER NOT NULL, checksum TEXT NOT NULL,
        PRIMARY KEY (night, number)) WITHOUT ROWID""",
    # Files that belong to no night, being half imported or deleted. No other file is ever removed, so a database
    # that was lost or replaced by an old copy cannot take the night files with it.
    "CREATE TABLE loose_files (file TEXT PRIMARY KEY) WITHOUT ROWID",
    # `turn` orders a night's scorings by their last change; it is 0 for one that nobody has touched.
    """CREATE TABLE scorings (
        key INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, night TEXT NOT NULL REFERENCES nights ON DELETE CASCADE,
        name TEXT NOT NULL, version INTEGER NOT NULL, automatic INTEGER NOT NULL DEFAULT 0, signature TEXT,
        revision INTEGER NOT NULL DEFAULT 0, turn INTEGER NOT NULL, checksum INTEGER NOT NULL DEFAULT 0,
        figures TEXT NOT NULL DEFAULT '', content TEXT NOT NULL DEFAULT '', UNIQUE (night, name, version))""",
    """CREATE TABLE events (
        scoring INTEGER NOT NULL REFERENCES scorings ON DELETE CASCADE, number INTEGER NOT NULL,
        checksum INTEGER NOT NULL, content TEXT NOT NULL, PRIMARY KEY (scoring, number)) WITHOUT ROWID""",
    """CREATE TABLE log (
        id INTEGER PRIMARY KEY, night TEXT NOT NULL REFERENCES nights ON DELETE CASCADE, content TEXT NOT NULL)""",
    "CREATE INDEX log_by_night ON log (night)",
    # A log and a signed scoring go only with their night, and a night only from the bin.
    """CREATE TRIGGER night_stays BEFORE DELETE ON nights WHEN NOT OLD.deleted
        BEGIN SELECT RAISE(ABORT, 'a night is deleted from the bin only'); END""",
    "CREATE TRIGGER log_is_fixed BEFORE UPDATE ON log BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END",
    """CREATE TRIGGER log_stays BEFORE DELETE ON log WHEN EXISTS (SELECT 1 FROM nights WHERE id = OLD.night)
        BEGIN SELECT RAISE(ABORT, 'the log is append-only'); END""",
    "CREATE VIEW sealed AS SELECT key FROM scorings WHERE automatic OR signature IS NOT NULL",
    """CREATE TRIGGER sealed_is_fixed BEFORE UPDATE ON scorings WHEN OLD.automatic OR OLD.signature IS NOT NULL
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    """CREATE TRIGGER sealed_stays BEFORE DELETE ON scorings
        WHEN (OLD.automatic OR OLD.signature IS NOT NULL) AND EXISTS (SELECT 1 FROM nights WHERE id = OLD.night)
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    """CREATE TRIGGER sealed_gains_no_event BEFORE INSERT ON events
        WHEN EXISTS (SELECT 1 FROM sealed WHERE key = NEW.scoring)
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    """CREATE TRIGGER sealed_changes_no_event BEFORE UPDATE ON events
        WHEN EXISTS (SELECT 1 FROM sealed WHERE key IN (OLD.scoring, NEW.scoring))
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    """CREATE TRIGGER sealed_loses_no_event BEFORE DELETE ON events
        WHEN EXISTS (SELECT 1 FROM sealed WHERE key = OLD.scoring)
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
)
SINCE_FORMAT_2 = (
    "ALTER TABLE scorings ADD COLUMN amendment TEXT",
    # `content` is compressed JSON, and compression brings its own checksum.
    """CREATE TABLE signed_results (
        scoring INTEGER PRIMARY KEY REFERENCES scorings ON DELETE CASCADE, content BLOB NOT NULL)""",
    """CREATE TRIGGER signed_result_is_fixed BEFORE UPDATE ON signed_results
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    """CREATE TRIGGER signed_result_stays BEFORE DELETE ON signed_results
        WHEN EXISTS (SELECT 1 FROM scorings WHERE key = OLD.scoring)
        BEGIN SELECT RAISE(ABORT, 'the scoring is read-only'); END""",
    # A signed comparison goes only with its patient.
    """CREATE TABLE signed_comparisons (
        id INTEGER PRIMARY KEY, patient TEXT NOT NULL REFERENCES patients ON DELETE CASCADE,
        record TEXT NOT NULL, content BLOB NOT NULL)""",
    """CREATE TRIGGER signed_comparison_is_fixed BEFORE UPDATE ON signed_comparisons
        BEGIN SELECT RAISE(ABORT, 'the comparison is read-only'); END""",
    """CREATE TRIGGER signed_comparison_stays BEFORE DELETE ON signed_comparisons
        WHEN EXISTS (SELECT 1 FROM patients WHERE id = OLD.patient)
        BEGIN SELECT RAISE(ABORT, 'the comparison is read-only'); END""",
)
STATEMENTS = (*_SINCE_FORMAT_1, *SINCE_FORMAT_2)
