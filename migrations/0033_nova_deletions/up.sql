ALTER TABLE nova_messages ADD COLUMN is_deleted boolean NOT NULL DEFAULT false;
COMMENT ON COLUMN nova_messages.is_deleted IS 'The machine was deleted at this time. An audit can say so too.';

UPDATE nova_messages SET is_deleted = true WHERE event_type = 'instance.delete.end';
