CREATE TABLE projects (
    client_id bigint REFERENCES clients,
    id bigserial,
    name label NOT NULL,
    monthly_budget numeric CONSTRAINT project_budget_is_positive CHECK (monthly_budget > 0),
    over_budget_in date,
    PRIMARY KEY (client_id, id)
);
COMMENT ON TABLE projects IS 'How a client groups their services. No price depends on it, so it has no date.';
COMMENT ON COLUMN projects.over_budget_in IS 'The month in which the client was last told that it reached its budget.';
CREATE UNIQUE INDEX project_name_is_unique ON projects (client_id, folded(name));

CREATE TABLE project_services (
    client_id bigint,
    service_id bigint,
    project_id bigint NOT NULL,
    PRIMARY KEY (client_id, service_id),
    FOREIGN KEY (client_id, service_id) REFERENCES services,
    FOREIGN KEY (client_id, project_id) REFERENCES projects ON DELETE CASCADE
);
COMMENT ON TABLE project_services IS 'The project that a service is in now.';

ALTER TABLE invoice_lines ADD COLUMN project text;
COMMENT ON COLUMN invoice_lines.project IS 'The project that its service was in when the document was issued.';
