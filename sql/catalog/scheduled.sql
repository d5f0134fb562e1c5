-- Calling off prices that have not taken effect.

-- The prices that can be called off. An item's first prices cannot, as it would then be free.
CREATE VIEW catalog.price_changes AS
SELECT
    price.*,
    named.name::text AS item,
    concat_ws('.', 'price_lists.' || nullif(list.name, 'default'), price.section, named.name) AS path
FROM prices AS price
JOIN price_lists AS list ON list.id = price.price_list_id
JOIN catalog_items AS item ON item.id = price.item_id
LEFT JOIN rating.named_items AS named ON named.id = price.item_id
WHERE price.valid_from > item.exists_from OR price.price_list_id <> 1;

-- Removes the changes that were to take effect at this instant, or only those of one item or at one path in the file.
-- Gives each with what stays.
CREATE FUNCTION catalog.call_off(at timestamptz, of_item text, of_path text)
RETURNS TABLE (setting text, before text, after text, item_id integer, term text)
LANGUAGE sql AS $$
    WITH removed AS (
        DELETE FROM prices AS price
        USING catalog.price_changes AS change
        WHERE (price.price_list_id, price.item_id, price.term, price.valid_from)
            = (change.price_list_id, change.item_id, change.term, change.valid_from)
            AND change.valid_from = at
            AND (of_item IS NULL OR folded(of_item) = folded(coalesce(change.item, change.section)))
            AND (of_path IS NULL OR folded(of_path) = folded(change.path))
        RETURNING change.*
    )
    SELECT
        removed.path || '.' || removed.term,
        catalog.shown(removed.term, removed.value, removed.tiers, (
            SELECT name FROM catalog.choices WHERE (term, id) = (removed.term, removed.value)
        )),
        catalog.shown(removed.term, stays.value, kept.tiers, (
            SELECT name FROM catalog.choices WHERE (term, id) = (removed.term, stays.value)
        )),
        CASE list.id WHEN 1 THEN removed.item_id END,
        removed.term
    FROM removed
    JOIN price_lists AS list ON list.id = removed.price_list_id
    JOIN price_terms AS known ON (known.section, known.term) = (removed.section, removed.term_family)
    LEFT JOIN catalog.stated(list.id, removed.item_id, removed.term, at - interval '1 microsecond') AS kept ON true
    CROSS JOIN LATERAL coalesce(kept.value, CASE list.id WHEN 1 THEN known.unstated_value END) AS stays (value)
    ORDER BY 1
$$;
