-- Raises a variant of `Refusal` in src/values/refusal.rs, which has its words. Pass amounts as text.
CREATE FUNCTION refuse_with(code text, facts jsonb DEFAULT '{}') RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
    RAISE check_violation USING
        CONSTRAINT = 'refusal', MESSAGE = replace(code, '_', ' '), DETAIL = facts || jsonb_build_object('code', code);
END $$;
