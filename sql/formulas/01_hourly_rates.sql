-- What an instance costs for each hour that it runs.
--
-- An instance has one row in a period, and a further one from each instant at which its size or a price changed.
-- The last four columns say how much it ran at that rate. The next file uses them.

-- An APP costs, each hour, its backend and a fee, for each instance that it may scale to.
CREATE OR REPLACE VIEW formulas.app_hourly_rates AS
SELECT
    client, service, period_start, period_end, starts_at,
    backend, backend_hourly, per_instance_hour, max_instances,
    (backend_hourly + per_instance_hour) * max_instances AS hourly_rate,
    running_seconds, cap_hours, starts, startup_fee
FROM rating.priced_apps;
COMMENT ON VIEW formulas.app_hourly_rates IS 'What an APP costs for each hour that it runs.';

-- A VPS costs, each hour, its operating system, its GPUs, its vCPUs and its RAM.
-- `gpus_hourly` is each GPU model's count × its price, added up.
CREATE OR REPLACE VIEW formulas.vps_hourly_rates AS
SELECT
    client, service, period_start, period_end, starts_at,
    os, os_hourly, gpus, gpu_counts, gpu_prices, gpus_hourly, vcpus, per_vcpu_hour, ram_gb, per_ram_gb_hour,
    os_hourly + gpus_hourly + vcpus * per_vcpu_hour + ram_gb * per_ram_gb_hour AS hourly_rate,
    running_seconds, cap_hours, starts, startup_fee
FROM rating.priced_vps;
COMMENT ON VIEW formulas.vps_hourly_rates IS 'What a VPS costs for each hour that it runs.';
