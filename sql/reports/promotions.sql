-- Promotions: who used each code, and what that has cost.

CREATE OR REPLACE VIEW reports.redemptions AS
SELECT
    promotion.code::text,
    clients.email::text AS client,
    ref.ref::text AS service,
    redeemed_at::timestamptz,
    coalesce(credit, 0) + ledger.zero() AS credit,
    discount_percent,
    discount_until,
    ledger.zero() - (
        SELECT coalesce(sum(amount), 0) FROM invoice_lines
        WHERE (client_id, agreement_id) = (redemption.client_id, promotion.agreement_id)
    ) - (
        SELECT coalesce(sum(amount), 0) FROM formulas.promotion_discounts
        WHERE client = clients.email AND code = promotion.code AND is_ahead AND redemption.discount_percent IS NOT NULL
    ) AS discounted
FROM redemptions AS redemption
JOIN promotions AS promotion ON promotion.id = promotion_id
JOIN clients ON clients.id = redemption.client_id
LEFT JOIN service_refs AS ref USING (service_id)
ORDER BY promotion.code, redemption.id;
COMMENT ON VIEW reports.redemptions IS 'Each use of a promotion''s code, and what it has cost.';
COMMENT ON COLUMN reports.redemptions.code IS 'The promotion''s code.';
COMMENT ON COLUMN reports.redemptions.client IS 'The client''s email.';
COMMENT ON COLUMN reports.redemptions.service IS 'The service that was ordered with it. Null if there was none.';
COMMENT ON COLUMN reports.redemptions.redeemed_at IS 'When it was entered, or when that service started.';
COMMENT ON COLUMN reports.redemptions.credit IS 'The credit that it granted.';
COMMENT ON COLUMN reports.redemptions.discount_percent IS 'Its discount. Null where it gives none.';
COMMENT ON COLUMN reports.redemptions.discount_until IS 'Terms and periods that start from then on have no discount.';
COMMENT ON COLUMN reports.redemptions.discounted IS 'What it took off invoiced periods and due terms, before VAT.';

CREATE OR REPLACE VIEW reports.promotions AS
SELECT
    code::text,
    coalesce(uses, 0) AS uses,
    terms.max_uses,
    terms.until::timestamptz,
    coalesce(used.credit, ledger.zero()) AS credit,
    coalesce(discounted, ledger.zero()) AS discounted,
    coalesce(used.credit + discounted, ledger.zero()) AS cost
FROM promotions AS promotion
LEFT JOIN (
    SELECT DISTINCT ON (promotion_id) * FROM promotion_versions
    WHERE valid_from <= now()
    ORDER BY promotion_id ASC, valid_from DESC
) AS terms ON promotion_id = promotion.id
LEFT JOIN (
    SELECT code, count(*) AS uses, sum(credit) AS credit, sum(discounted) AS discounted
    FROM reports.redemptions
    GROUP BY code
) AS used USING (code)
ORDER BY code;
COMMENT ON VIEW reports.promotions IS 'Each promotion''s use and cost.';
COMMENT ON COLUMN reports.promotions.code IS 'The promotion''s code.';
COMMENT ON COLUMN reports.promotions.uses IS 'How many clients have used it.';
COMMENT ON COLUMN reports.promotions.max_uses IS 'How many may. Null for no limit.';
COMMENT ON COLUMN reports.promotions.until IS 'When it can no longer be entered. Null for never.';
COMMENT ON COLUMN reports.promotions.credit IS 'The credit that it granted, spent or not.';
COMMENT ON COLUMN reports.promotions.discounted IS 'What it took off invoiced periods and due terms, before VAT.';
COMMENT ON COLUMN reports.promotions.cost IS 'Both together.';
