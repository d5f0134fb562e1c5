-- Reading all that is stored, with nothing more on its way.

-- Waits until every committed fact can be read. On one machine it can at once.
CREATE FUNCTION store.await_commits() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    NULL;
END $$;

-- Until commit, no fact is stored for the bucket's clients, and all that were can be read.
CREATE FUNCTION store.lock_bucket(bucket integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock(bucket_lock(bucket));
    PERFORM store.await_commits();
END $$;
