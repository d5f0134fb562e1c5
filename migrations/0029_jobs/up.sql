CREATE INDEX unsent_reminders ON jobs ((task -> 'user_id')) WHERE task ->> 'notice' = 'reminder';
