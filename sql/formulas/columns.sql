-- What each column means. A name means the same in every view, so it is described once, and then attached to each
-- column of that name as its comment. Only the list matters to a reader.

DO $$
DECLARE
    described record;
BEGIN
    FOR described IN
        SELECT attrelid::regclass AS view, name, description
        FROM (VALUES
            -- Whose, and when
            ('client', 'The client''s email.'),
            ('service', 'The service''s ref. Null for a line that belongs to the client.'),
            ('period_start', 'The first day of the billing period, or of a plan''s term.'),
            ('period_end', 'The day after the last day of the period or term.'),
            ('starts_at', 'The instant from which this row''s size and prices hold.'),
            ('is_closed', 'Whether the period has been invoiced.'),

            -- Charges and lines
            ('kind', 'The kind of charge, such as compute or plan, or a meter''s name.'),
            ('item', 'What keeps lines of one kind apart: a plan, operating system, add-on or service class.'),
            ('is_ahead', 'Whether the line is billed at the start of a plan''s term, and not after a period.'),
            ('counted', 'How much was used, before dividing: seconds, days, starts, GB, or a meter''s own values.'),
            ('unit', 'What the price is for, such as an hour or a GB.'),
            ('price', 'The price of one unit, or of a plan''s whole term, before VAT.'),
            ('numerator', 'Divided by the denominator, it is the exact amount.'),
            ('denominator', 'What the numerator is divided by, such as an hour''s 3600 seconds or the period''s days.'),
            ('prices', 'How many different prices the service has for this kind in the period.'),
            ('is_merged', 'Whether those prices share one line, as more than three do.'),
            ('lowest_price', 'The line''s price, or the lowest where several share it.'),
            ('highest_price', 'The line''s price, or the highest where several share it.'),
            ('amount', 'The rounded amount, before VAT. Null where something cannot be priced.'),

            -- Instances
            ('backend', 'What the APP runs on.'),
            ('backend_hourly', 'The backend''s price for one instance and hour.'),
            ('per_instance_hour', 'The fee for one instance and hour.'),
            ('max_instances', 'How many instances the APP may scale to.'),
            ('os', 'The operating system.'),
            ('os_hourly', 'The operating system''s price for an hour.'),
            ('gpus', 'The GPU models. Null where there are none.'),
            ('gpu_counts', 'How many of each model.'),
            ('gpu_prices', 'The price of one of each model, for an hour.'),
            ('gpus_hourly', 'What all the GPUs cost for an hour.'),
            ('vcpus', 'The number of vCPUs.'),
            ('per_vcpu_hour', 'The price of one vCPU for an hour.'),
            ('ram_gb', 'The RAM, in GB.'),
            ('per_ram_gb_hour', 'The price of a GB of RAM for an hour.'),
            ('hourly_rate', 'What the instance costs for each hour that it runs.'),
            ('running_seconds', 'How long it ran at this rate, in whole billing increments.'),
            ('earlier_seconds', 'How long it had already run in the period.'),
            ('cap_hours', 'The most hours that are billed in a period. Null where there is no cap.'),
            ('billed_seconds', 'The running seconds that fall under the cap.'),
            ('starts', 'How often it was started.'),
            ('startup_fee', 'The price of one start.'),

            -- Storage and traffic
            ('tariff', 'The tariff, which sets the traffic allowance.'),
            ('tariff_monthly', 'The tariff''s monthly fee.'),
            ('disk_type', 'The type of disk.'),
            ('disk_monthly', 'The disk''s monthly fee.'),
            ('capacity_gb', 'The storage, in GB.'),
            ('per_gb_month', 'The price of a GB of storage for a month.'),
            ('monthly_rate', 'What the storage costs for a whole month.'),
            ('days', 'The days that are charged.'),
            ('city', 'Where the service runs.'),
            ('regional_fee', 'The city''s monthly fee.'),
            ('read_gb', 'The GB read.'),
            ('written_gb', 'The GB written.'),
            ('per_gb_written', 'The price of writing a GB.'),
            ('included_tb', 'The traffic that the tariff includes, in TB of 1000 GB.'),
            ('extra_gb', 'The traffic over that allowance.'),
            ('per_extra_gb', 'The price of a GB over the allowance.'),
            ('counts', 'Which traffic counts against the allowance: read, write or both.'),

            -- Pools of traffic
            ('pool', 'The pool''s name.'),
            ('pool_of', 'The service''s ref where it is a pool of its own. Null where services share it.'),
            ('accrual_seconds', 'How long a service takes to earn its whole allowance.'),
            ('earning_seconds', 'How long it earned at this allowance.'),
            ('counted_gb', 'The traffic that counts.'),
            ('earned_gb', 'The allowance that the pool''s services have earned.'),

            -- Meters
            ('meter', 'The meter''s name.'),
            ('pricing', 'How the meter is priced: price, graduated or volume for tiers, or policy.'),
            ('counted_per_unit', 'How much must be counted to make one priced unit.'),
            ('above', 'The tier''s lower bound, in priced units, which is itself left out.'),
            ('up_to', 'The tier''s upper bound, in priced units. Null where it has none.'),
            ('counted_in_tier', 'The part of what was counted that this tier prices.'),
            ('aggregate', 'Which sample is billed: max, last or p95. Null for other kinds of meter.'),
            ('samples', 'How many samples the period has.'),
            ('dropped_samples', 'How many of the highest are left out.'),
            ('records', 'How many records the policy priced. Null where it priced the whole quantity.'),
            ('policies', 'The policies that were in force.'),
            ('result', 'What they gave, not yet rounded.'),
            ('fault', 'Why the charge cannot be priced.'),

            -- Plans
            ('plan', 'The plan''s name.'),
            ('net_price', 'The term''s price, less the agreed discount.'),
            ('first_day', 'The first day on this plan in the term.'),
            ('until_day', 'The day after the last one.'),
            ('term_days', 'The days in the term.'),
            ('share', 'The part of the plan''s price that falls in the period.'),
            ('net_share', 'The same, after any discount.'),
            ('setup_fee', 'The plan''s fee for setting up a service.'),

            -- Plans by the hour
            ('billing', 'Whether the plan has an hourly price, or follows the spot price.'),
            ('free_seconds', 'How long it ran for nothing, because the spot price passed its bid.'),
            ('monthly_cap', 'The most that the plan costs in a period. Null where there is no cap.'),
            ('last_used_at', 'Orders a period''s plans by which was in force last.'),
            ('own_amount', 'The plan''s rounded amount, under its own cap.'),
            ('joint_cap', 'The most that a period''s plans cost together. Null unless each has a cap.'),

            -- Add-ons
            ('addon', 'The add-on''s name.'),
            ('percent', 'The share of the service''s cost that it adds. 0 where it has a monthly price.'),
            ('term_price', 'The price of the term that it is a share of, before any discount.'),
            ('term_months', 'The months in that term.'),
            ('on_seconds', 'How long it was on.'),
            ('whole_seconds', 'How long it would have to be on to cost its whole price.'),

            -- Service levels
            ('service_class', 'The name of the service level.'),
            ('monthly_price', 'Its price for a whole period.'),
            ('class_seconds', 'The time at that level. For a promise, an open period counts to its end.'),
            ('active_seconds', 'The time that the service exists in the period, to its end.'),
            ('downtime_seconds', 'The downtime, without announced maintenance.'),
            ('available_percent', 'The share of class_seconds that was no downtime, cut off at four decimals.'),
            ('promised_percent', 'The availability that was promised.'),
            ('missed_bandwidth_mbps', 'The average bandwidth, where it was under the promise.'),
            ('promised_bandwidth_mbps', 'The least bandwidth that was promised.'),
            ('missed_delay_ms', 'The average delay, where it was over the promise.'),
            ('promised_delay_ms', 'The most delay that was promised.'),
            ('missed_loss_percent', 'The average loss of packets, where it was over the promise.'),
            ('promised_loss_percent', 'The most loss that was promised.'),
            ('availability_credit_percent', 'What the level''s schedule credits for the availability reached.'),
            ('quality_credit_percent', 'The credit for a missed promise of bandwidth, delay or loss.'),
            ('credit_percent', 'Both credits together, and at most 100.'),

            -- Agreements
            ('agreement', 'The agreement''s name.'),
            ('charged', 'The sum of the lines that an add-on, credit, discount or minimum is worked out on.'),
            ('discount_agreement', 'The agreement that gives the discount.'),
            ('discount_percent', 'The discount, in percent, from an agreement or a promotion.'),
            ('minimum_agreement', 'The agreement that sets the minimum.'),
            ('monthly_minimum', 'The least that the client pays for a month.'),
            ('spent', 'What counts toward the minimum.'),
            ('code', 'The promotion''s code.'),

            -- VAT
            ('vat_category', 'S is taxed, Z zero-rated, AE reverse-charged and O outside the scope of VAT.'),
            ('vat_country', 'The country whose VAT applies.'),
            ('vat_percent', 'The VAT rate, in percent. Null while the catalog lacks it.'),
            ('vat', 'The VAT on the amount.'),
            ('total', 'The amount with its VAT.')
        ) AS glossary (name, description)
        JOIN pg_attribute ON attname = name
        WHERE attrelid IN (SELECT oid FROM pg_class WHERE relnamespace = 'formulas'::regnamespace)
    LOOP
        EXECUTE format('COMMENT ON COLUMN %s.%I IS %L', described.view, described.name, described.description);
    END LOOP;
END $$;
