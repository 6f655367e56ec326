-- From schema version 1 to 2. SQLite cannot change a CHECK in place, so trials is made anew.

CREATE TABLE trials_2 (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    number INTEGER NOT NULL,
    first TEXT NOT NULL,
    second TEXT NOT NULL CHECK (second <> first OR kind = 'catch'),
    order_known INTEGER NOT NULL DEFAULT 1,
    first_sha256 TEXT,
    second_sha256 TEXT,
    choice TEXT CHECK (choice = 'first' OR choice = 'second' OR choice = 'tie'),
    response_seconds REAL,
    replays INTEGER,
    faults INTEGER,
    answered_at TEXT,
    sitting INTEGER,
    attribute TEXT NOT NULL DEFAULT '',
    material TEXT NOT NULL DEFAULT '',
    grade INTEGER, -- from -3, much for the first, to +3; its sign is that of choice
    block INTEGER NOT NULL DEFAULT 0, -- its place in the protocol, from 0
    kind TEXT NOT NULL DEFAULT 'test', -- or repeat, practice, catch
    expected TEXT, -- the right choice in a catch trial
    reference_sha256 TEXT,
    listening TEXT, -- JSON: seconds on each sound, switches, movement of the head
    PRIMARY KEY (listener, number)
) WITHOUT ROWID;
INSERT INTO trials_2 (
    listener, number, first, second, order_known, first_sha256, second_sha256, choice,
    response_seconds, replays, faults, answered_at, sitting
) SELECT
    listener, number, first, second, order_known, first_sha256, second_sha256, choice,
    response_seconds, replays, faults, answered_at, sitting
FROM trials;
DROP TABLE trials;
ALTER TABLE trials_2 RENAME TO trials;

CREATE TRIGGER answers_are_final BEFORE UPDATE ON trials WHEN OLD.choice IS NOT NULL
BEGIN SELECT RAISE(ABORT, 'this trial has already been answered'); END;

-- An import is told from others by its time and file. Version 1 kept no time, so there it is '0',
-- or '1' for a listener who had been imported again after an undoing.
ALTER TABLE listeners ADD COLUMN imported_at TEXT;
ALTER TABLE listeners ADD COLUMN imported_from TEXT; -- the end of the file's path
ALTER TABLE listeners ADD COLUMN renamed_at TEXT;
UPDATE listeners SET imported_at = CAST(uid IN undone AS TEXT), imported_from = source
WHERE page IS NULL;

-- Every value that was imported. The latest holds, so undoing an import uncovers the one before.
CREATE TABLE covariates_2 (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    name TEXT NOT NULL,
    value NOT NULL, -- no declared type, so a number stays a number and text stays text
    imported_at TEXT NOT NULL, -- '' if from version 1
    imported_from TEXT NOT NULL,
    PRIMARY KEY (listener, name, imported_at)
) WITHOUT ROWID;
INSERT INTO covariates_2 SELECT listener, name, value, '', '' FROM covariates;
DROP TABLE covariates;
ALTER TABLE covariates_2 RENAME TO covariates;

-- What an undone import had brought of a listener. No merge brings it back, but a new import does.
CREATE TABLE undone_2 (uid TEXT, imported_at TEXT, PRIMARY KEY (uid, imported_at)) WITHOUT ROWID;
INSERT INTO undone_2 SELECT uid, '0' FROM undone;
DROP TABLE undone;
ALTER TABLE undone_2 RENAME TO undone;

-- Every code that was ever given, as a digest, since the row outlasts an erasure. The uid is '' for
-- a number that version 1 gave to someone who has gone. schema.py fills it, and drops counters.
CREATE TABLE codes (digest TEXT PRIMARY KEY, uid TEXT NOT NULL) WITHOUT ROWID;
