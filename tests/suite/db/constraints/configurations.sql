-- A service's configurations, of each kind.

-- trips storage_configurations_never_change
DELETE FROM storage_configurations;

-- trips vps_configurations_never_change
DELETE FROM vps_configurations;

-- trips vps_gpus_never_change
DELETE FROM vps_gpus;

-- trips app_configurations_never_change
DELETE FROM app_configurations;

-- trips storage_configurations_never_change
UPDATE storage_configurations SET capacity_gb = 1;

-- trips one_configuration_at_a_time
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-03-01');

-- trips configuration_fits_service
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'vps', '2026-05-01');

-- trips configuration_is_complete
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');

-- trips storage_has_a_disk_type
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM tariffs), (SELECT id FROM tariffs), 1);

-- trips storage_has_a_tariff
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM disk_types), 1);

-- trips capacity_in_range
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), -1);

-- trips catalog_items_exist_first
UPDATE catalog_items SET exists_from = '2026-06-01' WHERE section = 'tariffs';
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), 1);

-- trips vcpus_in_range
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 0, 1, (SELECT min(id) FROM operating_systems));

-- trips ram_in_range
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 0, (SELECT min(id) FROM operating_systems));

-- trips vps_has_an_operating_system
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT id FROM backends));

-- trips vps_configuration_fits_kind
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));

-- trips gpu_is_known
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM backends), 1);

-- trips gpu_quantity_is_positive
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM backends), 0);

-- trips configuration_is_complete
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 1, 'vps', '2026-05-01');
INSERT INTO storage_configurations (client_id, configuration_id, disk_type_id, tariff_id, capacity_gb)
VALUES (1, 9, (SELECT id FROM disk_types), (SELECT id FROM tariffs), 1);
INSERT INTO vps_configurations (client_id, configuration_id, vcpus, ram_gb, operating_system_id)
VALUES (1, 9, 1, 1, (SELECT min(id) FROM operating_systems));
SET CONSTRAINTS ALL IMMEDIATE;
INSERT INTO vps_gpus (client_id, configuration_id, gpu_id, quantity) VALUES (1, 9, (SELECT id FROM gpus), 1);

-- trips app_has_a_backend
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 2, 'app', '2026-05-01');
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM disk_types), 1);

-- trips max_instances_in_range
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM backends), 0);

-- trips app_configuration_fits_kind
INSERT INTO configurations (client_id, id, service_id, kind, starts_at) VALUES (1, 9, 3, 'storage', '2026-05-01');
INSERT INTO app_configurations (client_id, configuration_id, backend_id, max_instances)
VALUES (1, 9, (SELECT id FROM backends), 1);
