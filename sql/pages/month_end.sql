-- What an accountant looks at before locking a month.

-- Each matter that is still open in the month, with how many cases it has. `link` is a page below /admin.
CREATE FUNCTION pages.unfinished(first_day date, until date) RETURNS TABLE (matter text, count bigint, link text)
LANGUAGE sql STABLE AS $$
    SELECT *
    FROM (VALUES
        (
            'Services with a period that ended in this month or before, and is not billed',
            (
                SELECT count(*)
                FROM rating.service_lives AS life
                JOIN clients ON clients.id = life.client_id
                CROSS JOIN rating.time_zone() AS zone
                CROSS JOIN LATERAL coalesce(closed_until, rating.local_date(billed_from, zone)) AS open_from
                WHERE coalesce(cancelled_at > greatest(billed_from, rating.midnight(open_from, zone)), true)
                    AND CASE cycle
                        WHEN 'calendar' THEN open_from < first_day
                        ELSE open_from + interval '1 month' < until
                    END
            ),
            '/close'
        ),
        ('Invoices that a close passed over', (SELECT count(*) FROM waiting_invoices), ''),
        (
            'Events that are held, and so not billed',
            (
                SELECT count(*) FROM held_events
                WHERE void_reason IS NULL AND at < rating.midnight(until, rating.time_zone())
            ),
            '/events'
        ),
        (
            'Bank receipts that are not matched',
            (SELECT count(*) FROM bank_receipts WHERE state = 'suspense' AND received_on < until),
            '/payments/matching'
        ),
        (
            'Gaps between bank statements',
            (SELECT count(*) FROM payments.statement_gaps WHERE closed_on >= first_day - 7 AND closed_on < until),
            '/reports/bank_statements'
        ),
        (
            'Days at the month''s end that no imported bank statement reaches',
            (
                SELECT until - 1 - max(greatest(closed_on, last_day))
                FROM bank_statements
                HAVING max(greatest(closed_on, last_day)) >= unfinished.first_day - 31
            ),
            '/reports/bank_statements'
        ),
        (
            'Direct debits that no statement shows yet',
            (
                SELECT count(*) FROM direct_debits
                WHERE state = 'under_way' AND file_id IN (SELECT id FROM debit_files WHERE collect_on < until)
            ),
            '/debits'
        ),
        (
            'Card refunds that the gateway has not confirmed',
            (SELECT count(*) FROM refunds WHERE state = 'pending' AND rating.today(started_at) < until),
            '/reports/refunds?text=pending'
        ),
        (
            'Disputes that are not answered',
            (SELECT count(*) FROM disputes WHERE settled_at IS NULL AND rating.today(opened_at) < until),
            '/reports/disputes'
        ),
        ('Background jobs that have failed', (SELECT count(*) FROM jobs WHERE has_failed), '/jobs'),
        (
            'Accounts in use that lack one of your numbers',
            (
                SELECT count(*) FROM reports.accounts
                WHERE EXISTS (SELECT FROM account_numbers) AND account_number IS NULL AND debit <> credit
            ),
            '/books/accounts'
        )
    ) AS listed (matter, count, link)
    WHERE count > 0
$$;

-- What each account should hold now, by the records outside the ledger. A debit is positive.
CREATE VIEW pages.accounts_by_documents AS
SELECT *
FROM (VALUES
    (
        'assets:bank', 'Bank receipts, less returned debits and refunds by transfer', '/payments?tab=receipts',
        (SELECT coalesce(sum(amount), 0) FROM bank_receipts WHERE state NOT IN ('split', 'returned'))
        - (SELECT coalesce(sum(fee), 0) FROM direct_debits)
        - (SELECT coalesce(sum(amount), 0) FROM reports.refunds WHERE method = 'bank')
    ),
    (
        'assets:gateway', 'Card payments, less refunds, chargebacks, fees and payouts', '/payments?status=card',
        (SELECT coalesce(sum(amount - charged_back), 0) FROM reports.payments WHERE method = 'card')
        - (SELECT coalesce(sum(amount), 0) FROM reports.refunds WHERE method = 'card' AND state = 'succeeded')
        - (SELECT coalesce(sum(amount), 0) FROM ledger.postings WHERE account = 'expenses:gateway-fees')
        - (SELECT coalesce(sum(amount), 0) FROM bank_receipts WHERE state = 'payout')
    ),
    (
        'assets:receivable', 'Open invoices', '/reports/aged_receivables?as_of=',
        (SELECT coalesce(sum(amount_due), 0) FROM open_invoices)
    ),
    (
        'expenses:bank-fees', 'Returned direct debits', '/reports/direct_debits?text=returned',
        (SELECT coalesce(sum(fee), 0) FROM direct_debits)
    ),
    (
        'liabilities:client-credit', 'Each client''s credit', '/reports/balances?as_of=',
        (SELECT coalesce(-sum(credit), 0) FROM ledger.balances)
    ),
    (
        'liabilities:granted-credit', 'What is left of grants', '/reports/grants',
        (SELECT coalesce(-sum(remaining), 0) FROM grants)
    ),
    (
        'liabilities:refunds', 'Pending card refunds', '/reports/refunds',
        (SELECT coalesce(-sum(amount), 0) FROM refunds WHERE state = 'pending')
    ),
    (
        'liabilities:suspense', 'Receipts that are not matched', '/reports/suspense',
        (SELECT coalesce(-sum(amount), 0) FROM bank_receipts WHERE state = 'suspense')
    ),
    (
        'equity:opening-balances', 'Opening balances and invoices carried over', '/reports/invoices?text=carried_over',
        (SELECT coalesce(sum(balance), 0) FROM opening_balances)
        - (SELECT coalesce(sum(total), 0) FROM invoices WHERE is_carried_over AND number !~ '^OPENING-')
    )
) AS tied (account, documents, link, amount);

-- Each account's balance at the end of a day, beside what its documents say. Only invoices can be added up to a day.
-- The other records know just the present, so what was posted since that day is taken off them.
CREATE FUNCTION pages.ties(last_day date)
RETURNS TABLE (account text, purpose text, ledger numeric, documents text, link text, documented numeric)
LANGUAGE sql STABLE AS $$
    WITH posted AS (
        SELECT
            account,
            sum(amount) FILTER (WHERE posted_on <= last_day) AS by_then,
            sum(amount) FILTER (WHERE posted_on > last_day) AS since
        FROM ledger.postings
        GROUP BY account
    ),
    tied AS (
        SELECT account, documents, link, amount - coalesce(since, 0) AS amount
        FROM pages.accounts_by_documents
        LEFT JOIN posted USING (account)

        UNION ALL

        SELECT side.*
        FROM (
            SELECT coalesce(sum(subtotal), 0) AS net, coalesce(sum(tax), 0) AS tax
            FROM invoices
            WHERE NOT is_carried_over AND issued_on <= last_day
        ) AS issued
        CROSS JOIN LATERAL (VALUES
            ('revenues:sales', 'Invoices and credit notes', '/reports/revenue?as_of=', -net),
            ('liabilities:vat', 'Their VAT', '/reports/vat?as_of=', -tax)
        ) AS side
    )
    SELECT
        name, purpose, coalesce(by_then, 0), documents,
        replace(link, 'as_of=', 'as_of=' || last_day), tied.amount
    FROM ledger_accounts
    LEFT JOIN posted ON posted.account = name
    LEFT JOIN tied ON tied.account = name
    WHERE by_then IS NOT NULL OR tied.amount <> 0
    ORDER BY name
$$;
