-- All charges in the FinOps Foundation's FOCUS 1.2 format: a row for each line, and one for each VAT rate.

CREATE OR REPLACE VIEW reports.focus AS
SELECT
    charge.amount AS "BilledCost",
    clients.email::text AS "BillingAccountId",
    invoice.buyer_name AS "BillingAccountName",
    invoice.currency AS "BillingCurrency",
    rating.midnight(billed.period_start, time_zone) AS "BillingPeriodStart",
    rating.midnight(invoice.period_end, time_zone) AS "BillingPeriodEnd",
    charge.category AS "ChargeCategory",
    CASE WHEN charge.is_correction THEN 'Correction' END AS "ChargeClass",
    charge.description AS "ChargeDescription",
    charge.frequency AS "ChargeFrequency",
    rating.midnight(charge.period_start, time_zone) AS "ChargePeriodStart",
    rating.midnight(charge.period_end, time_zone) AS "ChargePeriodEnd",
    CASE WHEN charge.category = 'Usage' THEN charge.quantity END AS "ConsumedQuantity",
    CASE WHEN charge.category = 'Usage' THEN charge.unit END AS "ConsumedUnit",
    cost.listed AS "ContractedCost",
    charge.unit_price AS "ContractedUnitPrice",
    charge.amount AS "EffectiveCost",
    invoice.number AS "InvoiceId",
    seller.name AS "InvoiceIssuerName",
    cost.listed AS "ListCost",
    charge.unit_price AS "ListUnitPrice",
    charge.quantity AS "PricingQuantity",
    charge.unit AS "PricingUnit",
    seller.name AS "ProviderName",
    seller.name AS "PublisherName",
    city.id::text AS "RegionId",
    city.name::text AS "RegionName",
    ref.ref::text AS "ResourceId",
    sorted.category AS "ServiceCategory",
    coalesce(service.kind || ' ' || charge.kind, CASE charge.kind
        WHEN 'overage' THEN 'pooled traffic'
        ELSE lower(charge.category)
    END) AS "ServiceName",
    CASE
        WHEN sorted.category = 'Compute' AND service.kind = 'vps' THEN 'Virtual Machines'
        ELSE format('Other (%s)', sorted.category)
    END AS "ServiceSubcategory",
    CASE WHEN charge.category IN ('Usage', 'Purchase') THEN concat_ws('/', service.kind, charge.kind) END AS "SkuId",
    ref.ref::text AS "ResourceName",
    service.kind AS "ResourceType",
    CASE
        WHEN charge.category IN ('Usage', 'Purchase')
            THEN concat_ws('/', service.kind, charge.kind, trim_scale(charge.unit_price))
    END AS "SkuPriceId",
    clients.public_id(charge.client_id) || '/' || charge.project AS "SubAccountId",
    charge.project AS "SubAccountName",
    CASE WHEN charge.project IS NOT NULL THEN 'Project' END AS "SubAccountType"
FROM billing.focus_charges AS charge
JOIN invoices AS invoice ON (invoice.client_id, invoice.number) = (charge.client_id, charge.invoice)
JOIN clients ON clients.id = charge.client_id
CROSS JOIN installation
LEFT JOIN services AS service ON (service.client_id, service.id) = (charge.client_id, charge.service_id)
LEFT JOIN service_refs AS ref ON ref.service_id = charge.service_id
LEFT JOIN cities AS city ON city.id = service.city_id
CROSS JOIN LATERAL (
    SELECT CASE
        WHEN charge.kind IN ('compute', 'startup') THEN 'Compute'
        WHEN charge.kind IN ('storage', 'writes') THEN 'Storage'
        WHEN charge.kind = 'overage' THEN 'Networking'
        ELSE 'Other'
    END AS category
) AS sorted
CROSS JOIN LATERAL (SELECT coalesce(invoice.seller_name, 'Unnamed seller') AS name) AS seller
CROSS JOIN LATERAL (SELECT coalesce(trim_scale(charge.unit_price * charge.quantity), charge.amount) AS listed) AS cost
CROSS JOIN LATERAL (
    SELECT least(min(period_start) FILTER (WHERE NOT is_correction), invoice.period_end - 1) AS period_start
    FROM invoice_lines
    WHERE (client_id, invoice) = (invoice.client_id, invoice.number)
) AS billed
ORDER BY invoice.issued_on, invoice.number, charge.position;
COMMENT ON VIEW reports.focus IS 'All charges as FOCUS 1.2.';
COMMENT ON COLUMN reports.focus."BilledCost" IS 'The amount on the document. VAT has rows of its own.';
COMMENT ON COLUMN reports.focus."BillingAccountId" IS 'The client''s email.';
COMMENT ON COLUMN reports.focus."BillingAccountName" IS 'The client''s name, as on the document.';
COMMENT ON COLUMN reports.focus."BillingCurrency" IS 'The ISO 4217 code.';
COMMENT ON COLUMN reports.focus."BillingPeriodStart" IS 'The start of the earliest period that the document bills.';
COMMENT ON COLUMN reports.focus."BillingPeriodEnd" IS 'The instant up to which the document bills.';
COMMENT ON COLUMN reports.focus."ChargeCategory" IS 'Either Usage, Purchase, Credit or Tax.';
COMMENT ON COLUMN reports.focus."ChargeClass" IS 'Correction for one of an earlier period, and otherwise null.';
COMMENT ON COLUMN reports.focus."ChargeDescription" IS 'What is charged.';
COMMENT ON COLUMN reports.focus."ChargeFrequency" IS 'Either Usage-Based, Recurring or One-Time.';
COMMENT ON COLUMN reports.focus."ChargePeriodStart" IS 'The start of the line''s period.';
COMMENT ON COLUMN reports.focus."ChargePeriodEnd" IS 'The end of the line''s period.';
COMMENT ON COLUMN reports.focus."ConsumedQuantity" IS 'How many units were used. Only usage has it.';
COMMENT ON COLUMN reports.focus."ConsumedUnit" IS 'What that quantity counts.';
COMMENT ON COLUMN reports.focus."ContractedCost" IS 'The same as ListCost, as a line has only the price that applied.';
COMMENT ON COLUMN reports.focus."ContractedUnitPrice" IS 'The price of one unit that applied.';
COMMENT ON COLUMN reports.focus."EffectiveCost" IS 'The same as BilledCost.';
COMMENT ON COLUMN reports.focus."InvoiceId" IS 'The document''s number.';
COMMENT ON COLUMN reports.focus."InvoiceIssuerName" IS 'The seller''s name.';
COMMENT ON COLUMN reports.focus."ListCost" IS 'Price times quantity, before rounding.';
COMMENT ON COLUMN reports.focus."ListUnitPrice" IS 'The same as ContractedUnitPrice.';
COMMENT ON COLUMN reports.focus."PricingQuantity" IS 'How many units are priced. Null on a correction.';
COMMENT ON COLUMN reports.focus."PricingUnit" IS 'What that quantity counts.';
COMMENT ON COLUMN reports.focus."ProviderName" IS 'The seller''s name.';
COMMENT ON COLUMN reports.focus."PublisherName" IS 'The seller''s name.';
COMMENT ON COLUMN reports.focus."RegionId" IS 'The id of the service''s location.';
COMMENT ON COLUMN reports.focus."RegionName" IS 'The name of the service''s location.';
COMMENT ON COLUMN reports.focus."ResourceId" IS 'The service''s ref.';
COMMENT ON COLUMN reports.focus."ServiceCategory" IS 'Either Compute, Storage, Networking or Other.';
COMMENT ON COLUMN reports.focus."ServiceName" IS 'The kind of service and the kind of charge.';
COMMENT ON COLUMN reports.focus."ServiceSubcategory" IS
    'Virtual Machines for the running of a VPS, and otherwise Other.';
COMMENT ON COLUMN reports.focus."SkuId" IS 'The kind of service and of charge, joined by a slash.';
COMMENT ON COLUMN reports.focus."ResourceName" IS 'The service''s ref.';
COMMENT ON COLUMN reports.focus."ResourceType" IS 'The kind of service.';
COMMENT ON COLUMN reports.focus."SkuPriceId" IS 'The SkuId with the unit price.';
COMMENT ON COLUMN reports.focus."SubAccountId" IS 'The client''s id and the project''s name, joined by a slash.';
COMMENT ON COLUMN reports.focus."SubAccountName" IS 'The project that the service was in. Null for none.';
COMMENT ON COLUMN reports.focus."SubAccountType" IS 'Project, where the row has one.';
