CREATE TABLE names (
    id INTEGER PRIMARY KEY,   -- as in regions
    name TEXT NOT NULL UNIQUE -- the id that the track file gave
);

CREATE TABLE tracks (
    crs TEXT,  -- EPSG:n or WKT, or null for a plane
    times TEXT -- what regions.time is: 'number', or seconds since 1970 as 'utc' or 'no zone'
);
INSERT INTO tracks DEFAULT VALUES;
