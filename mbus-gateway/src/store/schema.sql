-- Format 1. Times are seconds since 1970 in UTC, unless a name ends in _ms.

-- A readout is the telegrams from one with part 0 up to the next such. Its number is that of the first.
CREATE TABLE telegrams (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    part INTEGER NOT NULL,
    meter INTEGER NOT NULL,
    time INTEGER NOT NULL,
    rssi INTEGER,
    framing TEXT,
    bytes BLOB NOT NULL
) STRICT;

-- The name is the ID, with more behind it if another meter had that ID first.
CREATE TABLE meters (
    number INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL UNIQUE,
    id TEXT,
    source TEXT NOT NULL,
    target TEXT,
    first_readout INTEGER NOT NULL,
    last_readout INTEGER NOT NULL,
    last_time INTEGER NOT NULL
) STRICT;

-- The readouts that a meter is in: its own, and those of a wired receiver that carries it.
CREATE TABLE history (
    meter INTEGER NOT NULL,
    time INTEGER NOT NULL,
    readout INTEGER NOT NULL,
    PRIMARY KEY (meter, time, readout)
) STRICT, WITHOUT ROWID;

-- Replay counters and compact layouts, as they were after this telegram.
CREATE TABLE receiver (
    one INTEGER PRIMARY KEY CHECK (one = 1),
    telegram INTEGER NOT NULL,
    state BLOB NOT NULL
) STRICT;

CREATE TABLE buses (
    port TEXT PRIMARY KEY,
    last_cycle_ms INTEGER NOT NULL
) STRICT;

-- What scans have found. A target is a primary address, or a secondary one of 8 or 16 digits.
CREATE TABLE found (
    port TEXT NOT NULL,
    meter TEXT NOT NULL,
    target TEXT NOT NULL,
    PRIMARY KEY (port, meter)
) STRICT;

-- due, filed and delivered are numbers of telegrams or of log entries: the last one whose cycle has come,
-- the last one that is in a file, and the last one whose file was accepted.
CREATE TABLE reports (
    number INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    feed TEXT NOT NULL,
    last_cycle_ms INTEGER NOT NULL,
    due INTEGER NOT NULL DEFAULT 0,
    filed INTEGER NOT NULL DEFAULT 0,
    delivered INTEGER NOT NULL DEFAULT 0,
    last_success INTEGER,
    UNIQUE (name, feed)
) STRICT;

-- A file has a content type, and a JSON list of headers. An MQTT message has neither, and its name is its topic.
CREATE TABLE outbox (
    number INTEGER PRIMARY KEY,
    report INTEGER NOT NULL,
    name TEXT NOT NULL,
    content_type TEXT,
    headers TEXT,
    is_retained INTEGER NOT NULL,
    bytes BLOB NOT NULL
) STRICT;
CREATE INDEX outbox_by_report ON outbox (report);

-- The ranges of seconds that have been used in the names of files, for each template and destination.
CREATE TABLE used_seconds (
    series TEXT NOT NULL,
    first INTEGER NOT NULL,
    last INTEGER NOT NULL,
    PRIMARY KEY (series, first)
) STRICT, WITHOUT ROWID;

-- The levels are Elvaco's. An entry with an event also goes into event reports.
CREATE TABLE log (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    time INTEGER NOT NULL,
    level INTEGER NOT NULL,
    event TEXT,
    message TEXT NOT NULL
) STRICT;
