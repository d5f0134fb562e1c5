-- The locks that decide who may store facts, and reading all that is stored, with nothing more on its way.
--
-- Each bucket has two. Whoever stores a fact shares the bucket's lock, which a close takes for itself. Live intake
-- does not wait for that: it shares the bucket's intake lock instead, which a close takes only just before it commits.

CREATE FUNCTION store.intake_lock(bucket integer) RETURNS bigint
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN bucket_lock(bucket) + 1000;

-- Waits until every committed fact can be read. On one machine it can at once.
CREATE FUNCTION store.await_commits() RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    NULL;
END $$;

-- An import of usage takes this before any bucket's lock, and so never waits for a close with services in its hands.
CREATE FUNCTION store.begin_import() RETURNS void
LANGUAGE sql
RETURN pg_advisory_xact_lock(hashtext('tarifa'), hashtext('usage import'));

-- Waits for an import that is under way, and keeps the next from starting until commit. Whoever rebuilds several
-- services does this first, or they would hold some of them for as long as they wait for the others.
CREATE FUNCTION store.await_import() RETURNS void
LANGUAGE sql
RETURN pg_advisory_xact_lock_shared(hashtext('tarifa'), hashtext('usage import'));

-- The same, but gives false instead of waiting.
CREATE FUNCTION store.hold_off_imports() RETURNS boolean
LANGUAGE sql
RETURN pg_try_advisory_xact_lock_shared(hashtext('tarifa'), hashtext('usage import'));

-- Until commit, only live intake stores facts for the bucket's clients, and all others that were stored can be read.
CREATE FUNCTION store.lock_bucket(bucket integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    -- In the bucket's queue, it would make payments and orders wait for the import too.
    PERFORM store.await_import();
    PERFORM pg_advisory_xact_lock(bucket_lock(bucket));
    PERFORM store.await_commits();
END $$;

-- The same, but no event is stored either. Senders wait for this, so the commit must follow soon.
CREATE FUNCTION store.stop_intake(bucket integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    PERFORM store.await_import();
    PERFORM pg_advisory_xact_lock(bucket_lock(bucket));
    PERFORM pg_advisory_xact_lock(store.intake_lock(bucket));
    PERFORM store.await_commits();
END $$;
