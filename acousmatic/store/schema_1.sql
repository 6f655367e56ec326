-- Schema version 1. Later versions are steps in schema.py; this file stays as it is.
-- Times are UTC, in ISO 8601. Deleting a listener deletes everything about them.

CREATE TABLE counters (name TEXT PRIMARY KEY, value INTEGER NOT NULL);
INSERT INTO counters VALUES ('listener_code', 0);

-- One row for each distinct set of test sounds. All imported answers share the set 'imported'.
CREATE TABLE sound_sets (id INTEGER PRIMARY KEY, fingerprint TEXT NOT NULL UNIQUE);

CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    sound_set INTEGER NOT NULL REFERENCES sound_sets,
    materials TEXT NOT NULL UNIQUE, -- JSON: protocol, questionnaires and sounds
    created_at TEXT NOT NULL
);

CREATE TABLE listeners (
    id INTEGER PRIMARY KEY,
    uid TEXT NOT NULL UNIQUE, -- the same in every booth and backup, whatever the code
    code TEXT NOT NULL UNIQUE,
    sound_set INTEGER NOT NULL REFERENCES sound_sets,
    version INTEGER REFERENCES versions, -- NULL if imported
    seed INTEGER,
    page TEXT, -- where to resume; NULL if imported
    source TEXT, -- the imported file, or the study merged from
    started_at TEXT,
    consented_at TEXT,
    finished_at TEXT,
    exclusion_reason TEXT,
    exclusion_changed_at TEXT,
    answers_checksum INTEGER, -- of the code, version, plan and answers
    sittings_checksum INTEGER -- of the sittings and faults
);

CREATE TABLE sittings (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    number INTEGER NOT NULL,
    started_at TEXT NOT NULL,
    app_version TEXT NOT NULL,
    audio TEXT NOT NULL, -- JSON: device, rig, rate and level
    last_step INTEGER NOT NULL, -- counts the events saved, so that a retried one is kept once
    PRIMARY KEY (listener, number)
) WITHOUT ROWID;

-- The whole plan is written before the first trial; choice is NULL until it is answered.
CREATE TABLE trials (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    number INTEGER NOT NULL,
    first TEXT NOT NULL,
    second TEXT NOT NULL CHECK (second <> first),
    order_known INTEGER NOT NULL DEFAULT 1,
    first_sha256 TEXT,
    second_sha256 TEXT,
    choice TEXT CHECK (choice = 'first' OR choice = 'second' OR choice = 'tie'),
    response_seconds REAL,
    replays INTEGER,
    faults INTEGER,
    answered_at TEXT,
    sitting INTEGER,
    PRIMARY KEY (listener, number)
) WITHOUT ROWID;

CREATE TRIGGER answers_are_final BEFORE UPDATE ON trials WHEN OLD.choice IS NOT NULL
BEGIN SELECT RAISE(ABORT, 'this trial has already been answered'); END;

CREATE TABLE faults (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    sitting INTEGER NOT NULL,
    step INTEGER NOT NULL,
    page TEXT NOT NULL,
    trial INTEGER,
    kind TEXT NOT NULL,
    message TEXT NOT NULL,
    happened_at TEXT NOT NULL,
    PRIMARY KEY (listener, sitting, step)
) WITHOUT ROWID;

CREATE TABLE forms (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    questionnaire TEXT NOT NULL,
    responses TEXT NOT NULL, -- JSON: question code to number, option code, text or null
    complete INTEGER NOT NULL,
    score REAL,
    saved_at TEXT NOT NULL,
    PRIMARY KEY (listener, questionnaire)
) WITHOUT ROWID;

CREATE TABLE covariates (
    listener INTEGER NOT NULL REFERENCES listeners ON DELETE CASCADE,
    name TEXT NOT NULL,
    value NOT NULL, -- no declared type, so a number stays a number and text stays text
    PRIMARY KEY (listener, name)
) WITHOUT ROWID;

-- The researcher's say on which sound sets to analyse together. The last row holds.
CREATE TABLE poolings (
    id INTEGER PRIMARY KEY,
    offered TEXT NOT NULL, -- JSON list of sound sets
    chosen TEXT NOT NULL,
    reason TEXT NOT NULL,
    decided_at TEXT NOT NULL
);

-- All that remains of a withdrawn listener, so that no merge or restore brings them back.
CREATE TABLE erased (uid TEXT PRIMARY KEY) WITHOUT ROWID;

-- Listeners whose import was undone. A merge does not bring them back, but a new import does.
CREATE TABLE undone (uid TEXT PRIMARY KEY) WITHOUT ROWID;
