-- For each report that can be read as of an earlier day, a function such as `trial_balance_as_of('2026-03-31')`.

DO $$
DECLARE
    report text;
BEGIN
    FOREACH report IN ARRAY '{
        trial_balance, aged_receivables, balances, statements, deferred_revenue,
        journal, accounting_journal, accounts, revenue, accrued_revenue, deferred_by_invoice,
        vat, vat_returns, vat_one_stop_shop, one_stop_shop_returns, ec_sales_list, ec_sales_returns
    }'::text[] LOOP
        EXECUTE format(
            $function$
            CREATE OR REPLACE FUNCTION reports.%1$s_as_of(last_day date) RETURNS SETOF reports.%1$s
            LANGUAGE plpgsql STABLE STRICT AS $body$
            BEGIN
                PERFORM set_config('tarifa.day_shown', to_char(last_day, 'YYYY-MM-DD'), true);
                RETURN QUERY TABLE reports.%1$s;
                PERFORM set_config('tarifa.day_shown', '', true);
            END $body$;
            COMMENT ON FUNCTION reports.%1$s_as_of IS 'The view %1$s as it stood at the end of that day.';
            $function$,
            report
        );
    END LOOP;
END $$;
