-- The jail's two dearest sort orders. They must read exactly as in jail/listing.ts.
CREATE INDEX messages_by_from ON messages ((lower(left(coalesce(nullif("fromName", ''), nullif("from", ''), sender), 100) COLLATE "C")) COLLATE "C");
CREATE INDEX messages_by_subject ON messages ((lower(left(subject, 100) COLLATE "C")) COLLATE "C");

-- A phrase search reads the words of thousands of messages, which is far quicker from the rows themselves.
ALTER TABLE search_texts SET (toast_tuple_target = 8160);

-- They are compressed already.
ALTER TABLE contents ALTER COLUMN compressed SET STORAGE EXTERNAL;
