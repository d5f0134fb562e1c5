-- Lists for the pages. Columns that start with `_` are not shown: `_search` is folded text to search in,
-- `_link` is where the first column leads, below /account or /admin, and the rest are for filtering.

CREATE FUNCTION pages.encoded(text text) RETURNS text
LANGUAGE sql IMMUTABLE
RETURN CASE
    WHEN text ~ '^[A-Za-z0-9-]*$' THEN text
    ELSE regexp_replace(encode(convert_to(text, 'UTF8'), 'hex'), '(..)', '%\1', 'g')
END;

CREATE FUNCTION pages.void_link(service_id bigint, source text, id text) RETURNS text
LANGUAGE sql STABLE
RETURN format('/services/%s/event?source=%s&key=%s', service_id, pages.encoded(source), pages.encoded(id));

-- It is null for a size with no parts, as a metered service has.
CREATE FUNCTION pages.parts_in_words(size services.configuration) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT nullif(concat_ws(
        ', ', size.vcpus || ' vCPU', size.ram_gb || ' GB RAM', size.gpus, size.os, size.backend,
        'up to ' || size.max_instances, size.capacity_gb || ' GB ' || size.disk_type
    ), '')
$$;

CREATE FUNCTION pages.size_in_words(kind text, parts jsonb) RETURNS text
LANGUAGE sql STABLE AS $$
    SELECT coalesce('Plan ' || size.plan || '. ', '') || CASE kind
        WHEN 'metered' THEN 'Metered'
        ELSE replace(upper(kind), 'STORAGE', 'Storage') || concat(': ', pages.parts_in_words(size))
    END
    FROM jsonb_populate_record(NULL::services.configuration, parts) AS size
$$;

CREATE VIEW pages.services AS
SELECT
    ref.ref::text AS service,
    (SELECT email::text FROM users WHERE id = ref.client_id) AS client,
    about.*,
    ref.client_id AS _client,
    ref.service_id AS _service,
    lower(ref.ref) AS _search,
    '/services/' || ref.service_id AS _link
FROM service_refs AS ref
LEFT JOIN LATERAL (
    SELECT
        pages.size_in_words(service.service_kind, to_jsonb(size)) AS size,
        (SELECT name::text FROM cities WHERE id = service.city_id) AS city,
        CASE
            WHEN service.cancelled_at <= rating.as_of() THEN 'cancelled'
            WHEN service.started_at > rating.as_of() THEN 'scheduled'
            WHEN service.service_kind IN ('storage', 'metered') THEN 'active'
            WHEN EXISTS (SELECT FROM store.session_running_at(ref.client_id, ref.service_id, rating.as_of()))
                THEN 'running'
            ELSE 'stopped'
        END AS state,
        service.cancelled_at::timestamptz AS _cancelled_at
    FROM rating.service_lives AS service
    JOIN services.known_configurations AS size USING (client_id, service_id)
    WHERE (service.client_id, service.service_id) = (ref.client_id, ref.service_id)
        AND size.starts_at <= greatest(rating.as_of(), service.started_at)
    ORDER BY size.starts_at DESC
    LIMIT 1
) AS about ON true
ORDER BY ref.service_id DESC;

-- An order that has ended stays in view for a month.
CREATE VIEW pages.orders AS
SELECT
    ref::text AS service,
    (SELECT email::text FROM users WHERE id = owner_id) AS client,
    pages.size_in_words(kind, size) AS size,
    (SELECT name::text FROM cities WHERE id = city_id) AS city,
    ordered_at AS ordered,
    services.order_state(orders, rating.as_of()) AS state,
    failure AS _failure,
    id AS _id,
    owner_id AS _client,
    lower(ref) AS _search,
    '/orders/' || id AS _link
FROM orders
WHERE state <> 'activated' AND coalesce(ended_at > rating.as_of() - interval '31 days', true)
ORDER BY id DESC;

CREATE VIEW pages.sessions AS
SELECT
    opened_at::timestamptz AS started,
    closed_at::timestamptz AS stopped,
    rating.duration_text(ceil(extract(epoch FROM coalesce(closed_at, rating.as_of()) - opened_at))) AS length,
    CASE
        WHEN void_reason IS NOT NULL THEN 'void'
        WHEN closed_at IS NULL THEN 'running'
        WHEN closed_by IN ('running_list', 'next_session') THEN 'stop lost'
    END AS state,
    client_id AS _client,
    service_id AS _service,
    opened_at AS _from,
    coalesce(closed_at::timestamptz, 'infinity') AS _until,
    (opened_at AT TIME ZONE rating.time_zone())::text AS _search,
    format('/services/%s/session?key=%s', service_id, rating.in_utc(opened_at)) AS _staff_link
FROM usage.all_sessions
ORDER BY opened_at DESC;

CREATE VIEW pages.transfers AS
SELECT
    at::timestamptz AS time,
    coalesce(file_name, id) AS file,
    direction,
    rating.gigabytes(bytes) AS gigabytes,
    CASE WHEN voided_at IS NOT NULL THEN 'void' END AS state,
    client_id AS _client,
    service_id AS _service,
    at AS _from,
    at AS _until,
    folded(concat_ws(' ', id, file_name, direction)) AS _search,
    CASE
        WHEN source IS NULL THEN format('/services/%s/transfer?key=%s', service_id, pages.encoded(id))
        WHEN voided_at IS NULL THEN pages.void_link(service_id, source, id)
    END AS _staff_link
FROM usage.all_transfers
ORDER BY at DESC, id;

CREATE VIEW pages.invoices AS
SELECT
    number.number,
    about.*,
    number.client_id AS _client,
    number.number AS _number,
    lower(number.number) AS _search,
    '/invoices/' || pages.encoded(number.number) AS _link
FROM invoice_numbers AS number
LEFT JOIN LATERAL (
    SELECT
        invoice.buyer_email AS client,
        invoice.issued_on AS issued,
        CASE
            WHEN invoice.subtotal < 0 THEN 'credit note'
            WHEN invoice.due_on < rating.today(rating.as_of()) AND open.amount_due > 0 THEN 'overdue'
            WHEN open.amount_due > 0 THEN 'open'
            WHEN EXISTS (SELECT FROM reissues WHERE (client_id, reissues.invoice) = (number.client_id, number.number))
                THEN 'reissued'
            ELSE 'settled'
        END AS state,
        open.amount_due AS to_pay,
        invoice.total
    FROM invoices AS invoice
    LEFT JOIN open_invoices AS open ON (open.client_id, open.invoice) = (invoice.client_id, invoice.number)
    WHERE (invoice.client_id, invoice.number) = (number.client_id, number.number)
    LIMIT 1
) AS about ON true
ORDER BY number.number DESC;

CREATE VIEW pages.client_invoices AS
SELECT number, issued, state, to_pay, total, _client, _search, _link
FROM pages.invoices
ORDER BY issued DESC, number DESC;

CREATE VIEW pages.statement AS
SELECT posted_on AS date, description, amount, balance, client_id AS _client, folded(description) AS _search
FROM ledger.statements
ORDER BY posted_on DESC, id DESC;

CREATE VIEW pages.resizes AS
SELECT starts_at AS at, rating.in_utc(starts_at) AS _at, size.client_id AS _client, service_id AS _service
FROM configurations AS size
JOIN services AS service ON (service.client_id, service.id) = (size.client_id, size.service_id)
WHERE voided_at IS NULL AND starts_at > started_at
ORDER BY starts_at DESC;
