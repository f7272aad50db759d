-- The release 1363a32 ran this script to write declarations.db. Neither file may change.
PRAGMA page_size = 1024;

CREATE VIRTUAL TABLE people USING learned(
  id INTEGER PRIMARY KEY AUTOINCREMENT, mail VARCHAR(80) NOT NULL UNIQUE, team BIGINT, name TEXT INDEXED,
  seen DATETIME, score REAL INDEXED, level INT NOT NULL DEFAULT 3, INDEX(team, seen DESC), UNIQUE(team, name));
WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 1500)
INSERT INTO people(mail, team, name, seen, score)
SELECT 'p' || i || '@example.org', i % 7, 'name ' || i, date('2020-01-01', i || ' days'), nullif(i % 10, 0) / 4.0 FROM c;
UPDATE people SET level = id WHERE id % 100 = 0;
DELETE FROM people WHERE id > 1490;

-- This table has no integer key. Its log is compacted, and then grows again.
CREATE VIRTUAL TABLE draft USING learned(a TEXT, b, c BLOB, PRIMARY KEY(a, b DESC));
WITH RECURSIVE c(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM c WHERE i < 300)
INSERT INTO draft SELECT 'k' || (i % 3), i, zeroblob(i % 50) FROM c;
DELETE FROM draft WHERE b > 20;
ALTER TABLE draft RENAME TO pairs;
INSERT INTO pairs(rowid, a, b, c) VALUES (-5, 'é', 0.5, x'00ff');

CREATE TABLE notes(person INTEGER REFERENCES people ON DELETE CASCADE, note TEXT);
INSERT INTO notes VALUES (1, 'first'), (2, 'second');
