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
