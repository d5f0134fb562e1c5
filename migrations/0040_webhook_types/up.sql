ALTER TABLE webhooks ADD COLUMN types text[];
COMMENT ON COLUMN webhooks.types IS 'The types of message that it is sent. Null for all, those of later releases too.';

-- A receiver that was written for 0.1.0 may fail on a type that it does not know.
UPDATE webhooks SET types = ARRAY[
    'service.ordered', 'service.resized', 'service.cancelled', 'service.start_requested', 'service.stop_requested',
    'service.cancellation_voided', 'service.resize_voided', 'client.suspended', 'client.resumed',
    'invoice.issued', 'invoice.paid'
];
