-- storage = (tariff monthly + disk monthly + capacity GB * per_gb_month) * share

CREATE FUNCTION rating.monthly_storage(
    tariff_monthly numeric, disk_monthly numeric, capacity_gb numeric, per_gb_month numeric
) RETURNS numeric
LANGUAGE sql IMMUTABLE PARALLEL SAFE
RETURN tariff_monthly + disk_monthly + capacity_gb * per_gb_month;

CREATE VIEW rating.storage AS
SELECT
    part.client_id,
    part.service_id,
    part.period_start,
    part.period_end,
    part.is_closed,
    'storage' AS kind,
    min(format('Storage, %s GB on %s', storage.capacity_gb, disk.name)) AS description,
    sum(part.days) AS numerator,
    part.period_days AS denominator,
    'month' AS unit,
    rating.monthly_storage(tariff_monthly, disk_monthly, storage.capacity_gb, per_gb_month) AS unit_price,
    rating.share_text(sum(part.days), part.period_days) || min(format(
        ' × (%s %s + %s %s + %s GB × %s)',
        tariff_monthly, tariff.name, disk_monthly, disk.name, storage.capacity_gb, per_gb_month
    )) AS working
FROM rating.shares AS part
JOIN storage_configurations AS storage USING (client_id, configuration_id)
JOIN tariffs AS tariff ON tariff.id = storage.tariff_id
JOIN disk_types AS disk ON disk.id = storage.disk_type_id
CROSS JOIN LATERAL rating.lists_for(part.client_id, part.service_id, part.city_id, part.starts_at) AS lists
CROSS JOIN LATERAL rating.price(lists, storage.tariff_id, 'monthly', part.starts_at) AS tariff_monthly
CROSS JOIN LATERAL rating.price(lists, storage.disk_type_id, 'monthly', part.starts_at) AS disk_monthly
CROSS JOIN LATERAL rating.price(lists, storage.disk_type_id, 'per_gb_month', part.starts_at) AS per_gb_month
WHERE part.days > 0
GROUP BY
    part.client_id, part.service_id, part.period_start, part.period_end, part.is_closed,
    part.period_days, unit_price;
