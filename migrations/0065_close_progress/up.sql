CREATE TABLE close_progress (
    until date PRIMARY KEY,
    buckets_done integer NOT NULL,
    documents integer NOT NULL,
    updated_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
COMMENT ON TABLE close_progress IS 'How far each close has come that is under way. One that ends removes its row.';
