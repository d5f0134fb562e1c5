-- Users, staff, keys and the audit log.

-- trips email_has_an_at_sign
UPDATE users SET email = 'ines';

-- trips email_is_unique
INSERT INTO users (email) VALUES ('INES@example.com');

-- trips password_is_hashed
UPDATE users SET password_hash = 'Plain-text-1';

-- trips role_is_known
INSERT INTO staff (id, role) VALUES (1, 'owner');

-- trips scope_is_known
INSERT INTO api_keys (name, scope, key_hash, created_at) VALUES ('x', 'all', 'x', now());

-- trips audit_log_never_change
DELETE FROM audit_log;

-- trips only_an_erasure_edits_the_audit_log
UPDATE audit_log SET details = '';

-- trips form_acts_once
INSERT INTO audit_log (at, actor, channel, action, details, form_key)
SELECT at, actor, channel, action, details, 'same' FROM audit_log;

-- trips agent_key_only_reports
INSERT INTO api_keys (name, scope, key_hash, created_at, service_id) VALUES ('k', 'admin', '', now(), 1);

-- trips client_key_has_an_owner
INSERT INTO api_keys (name, scope, key_hash, created_at) VALUES ('k', 'client', '', now());

-- trips staff_choose_their_passwords
INSERT INTO staff (id, role) VALUES (1, 'support');
UPDATE users SET password_hash = '$2y$10$imported';

-- trips client_role_is_known
UPDATE client_users SET role = 'guest';

-- trips last_owner_stays
UPDATE client_users SET role = 'billing';
