CREATE TABLE regions (
    key INTEGER NOT NULL,
    id INTEGER NOT NULL UNIQUE,
    time REAL NOT NULL,
    -- The first insert adds low_x, low_y, ... and high_x, high_y, ... for its dimensions.
    PRIMARY KEY (key, id)
) WITHOUT ROWID;

CREATE TABLE layers (
    first_key INTEGER PRIMARY KEY,
    rank INTEGER NOT NULL,   -- 0 is the finest
    divisions INTEGER NOT NULL,
    shifts INTEGER NOT NULL,
    world TEXT NOT NULL,     -- a JSON array: the low corner, then the high one
    phase TEXT NOT NULL,     -- set-up, normal or tear-down
    due INTEGER NOT NULL     -- the count of modifications at which that phase ends
);

CREATE TABLE store (
    dimensions INTEGER NOT NULL DEFAULT 0,
    self_maintaining INTEGER NOT NULL DEFAULT 1,
    objects INTEGER NOT NULL DEFAULT 0,
    modifications INTEGER NOT NULL DEFAULT 0,
    world TEXT,              -- the box around every region ever stored
    examined INTEGER NOT NULL DEFAULT 0,     -- modifications when the layers were last examined
    wait INTEGER NOT NULL DEFAULT 1024,      -- modifications from then to the next examination
    strays INTEGER NOT NULL DEFAULT 0,       -- arrivals on the top layer since then
    stray_limit INTEGER NOT NULL DEFAULT 128 -- the arrivals that bring on an examination
);
INSERT INTO store DEFAULT VALUES;
