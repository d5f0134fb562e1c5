-- Clients' projects, and what each was invoiced.

CREATE OR REPLACE VIEW reports.projects AS
SELECT
    clients.email::text AS client,
    project.name::text AS project,
    project.monthly_budget,
    count(member.service_id) AS services
FROM projects AS project
JOIN clients ON clients.id = project.client_id
LEFT JOIN project_services AS member ON (member.client_id, member.project_id) = (project.client_id, project.id)
GROUP BY clients.email, project.name, project.monthly_budget
ORDER BY clients.email, project.name;
COMMENT ON VIEW reports.projects IS 'The projects in which clients group their services.';
COMMENT ON COLUMN reports.projects.client IS 'The client''s email.';
COMMENT ON COLUMN reports.projects.project IS 'The project''s name.';
COMMENT ON COLUMN reports.projects.monthly_budget IS 'The cost, with VAT, at which the client is told. Null for none.';
COMMENT ON COLUMN reports.projects.services IS 'How many services are in it, cancelled ones included.';

CREATE OR REPLACE VIEW reports.project_costs AS
SELECT invoice.issued_on, invoice.number AS invoice, clients.email::text AS client, line.project, sum(amount) AS amount
FROM invoices AS invoice
JOIN invoice_lines AS line ON (line.client_id, line.invoice) = (invoice.client_id, invoice.number)
JOIN clients ON clients.id = invoice.client_id
WHERE NOT invoice.is_carried_over
GROUP BY invoice.issued_on, invoice.number, clients.email, line.project
ORDER BY invoice.issued_on, invoice.number, line.project;
COMMENT ON VIEW reports.project_costs IS 'Each document''s subtotal, split by project.';
COMMENT ON COLUMN reports.project_costs.issued_on IS 'The day on which the document was issued.';
COMMENT ON COLUMN reports.project_costs.invoice IS 'The document''s number.';
COMMENT ON COLUMN reports.project_costs.client IS 'The client''s email.';
COMMENT ON COLUMN reports.project_costs.project IS 'Its name at that time. Null for all that was in no project.';
COMMENT ON COLUMN reports.project_costs.amount IS 'The sum of its lines, before VAT.';
