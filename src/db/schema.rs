//! The tables and columns that Rust queries use. `migrations/` defines them in full.

diesel::table! {
    installed_sql (digest) {
        digest -> Text,
        version -> Text,
        reports -> Array<Text>,
    }
}

diesel::table! {
    secrets (name) {
        name -> Text,
        value -> Text,
    }
}

diesel::table! {
    installation (currency) {
        currency -> Text,
        minor_digits -> Integer,
        time_zone -> Text,
    }
}

diesel::table! {
    buckets {
        id -> Integer,
    }
}

diesel::table! {
    countries (code) {
        code -> Text,
        name -> Text,
    }
}

diesel::table! {
    users {
        id -> BigInt,
        email -> Text,
        password_hash -> Nullable<Text>,
        totp_secret -> Nullable<Binary>,
        totp_step -> BigInt,
    }
}

diesel::table! {
    sign_ins (token_hash) {
        token_hash -> Binary,
        user_id -> BigInt,
        expires_at -> Timestamptz,
    }
}

diesel::table! {
    clients {
        id -> BigInt,
        name -> Text,
        phone -> Nullable<Text>,
        address -> Nullable<Text>,
        cycle -> Text,
        payment -> Text,
        needs_card -> Bool,
        pays_by -> Text,
        charging_stopped_because -> Nullable<Text>,
        credit_limit -> Nullable<Numeric>,
        in_arrears_since -> Nullable<Timestamptz>,
        out_of_credit_since -> Nullable<Timestamptz>,
        suspended_because -> Nullable<Text>,
        closing_since -> Nullable<Timestamptz>,
        closed_at -> Nullable<Timestamptz>,
        erased_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    tax_statuses (client_id, valid_from) {
        client_id -> BigInt,
        valid_from -> Timestamptz,
        country -> Text,
        vat_id -> Nullable<Text>,
        vat_id_state -> Text,
        vat_id_check -> Nullable<Text>,
        checked_name -> Nullable<Text>,
    }
}

diesel::table! {
    catalog_items {
        id -> Integer,
        section -> Text,
        exists_from -> Timestamptz,
    }
}

diesel::table! {
    cities {
        id -> Integer,
        name -> Text,
        country -> Text,
    }
}

diesel::table! {
    price_terms (section, term) {
        section -> Text,
        term -> Text,
        unstated_value -> Numeric,
    }
}

diesel::table! {
    price_lists {
        id -> Integer,
        name -> Text,
    }
}

diesel::table! {
    price_list_versions (price_list_id, valid_from) {
        price_list_id -> Integer,
        valid_from -> Timestamptz,
        overrides_id -> Integer,
        windows -> Jsonb,
    }
}

diesel::table! {
    price_list_edges (price_list_id, valid_from) {
        price_list_id -> Integer,
        valid_from -> Timestamptz,
    }
}

diesel::table! {
    window_horizon (until) {
        until -> Timestamptz,
    }
}

diesel::table! {
    meters {
        id -> Integer,
        name -> Text,
        kind -> Text,
        unit -> Nullable<Text>,
        scale -> Numeric,
        per -> Nullable<Text>,
        checkpoint -> Nullable<Text>,
    }
}

diesel::table! {
    policies {
        id -> Integer,
        name -> Text,
    }
}

diesel::table! {
    policy_versions (item_id, valid_from) {
        item_id -> Integer,
        valid_from -> Timestamptz,
        stated_source -> Nullable<Text>,
        full_source -> Text,
        function_name -> Text,
        value_names -> Array<Text>,
        price_names -> Array<Text>,
    }
}

diesel::table! {
    agreements {
        id -> Integer,
        name -> Text,
    }
}

diesel::table! {
    agreement_versions (agreement_id, valid_from) {
        agreement_id -> Integer,
        valid_from -> Timestamptz,
        until -> Nullable<Timestamptz>,
        price_list_id -> Nullable<Integer>,
        discount_percent -> Nullable<Numeric>,
        monthly_minimum -> Nullable<Numeric>,
        upfront -> Nullable<Numeric>,
        monthly_grant -> Nullable<Numeric>,
        grant_months -> Nullable<Integer>,
        service_class_id -> Nullable<Integer>,
        class_price -> Nullable<Numeric>,
        allowed_class_ids -> Nullable<Array<Integer>>,
    }
}

diesel::table! {
    agreement_parties (agreement_id, valid_from, rank, party_id) {
        agreement_id -> Integer,
        valid_from -> Timestamptz,
        rank -> Integer,
        party_id -> BigInt,
    }
}

diesel::table! {
    groups {
        id -> BigInt,
        name -> Text,
    }
}

diesel::table! {
    memberships (client_id, valid_from) {
        client_id -> BigInt,
        valid_from -> Timestamptz,
        group_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    api_answers (api_key_id, idempotency_key) {
        api_key_id -> BigInt,
        idempotency_key -> Text,
        request_digest -> Binary,
        status -> Integer,
        body -> Text,
        at -> Timestamptz,
    }
}

diesel::table! {
    seller_details (key, valid_from) {
        key -> Text,
        valid_from -> Timestamptz,
        value -> Text,
    }
}

diesel::table! {
    vat_rates (country, valid_from) {
        country -> Text,
        valid_from -> Timestamptz,
        percent -> Numeric,
    }
}

diesel::table! {
    service_refs (service_id) {
        service_id -> BigInt,
        client_id -> BigInt,
        #[sql_name = "ref"]
        name -> Text,
    }
}

diesel::table! {
    configurations (client_id, id) {
        client_id -> BigInt,
        id -> BigInt,
        service_id -> BigInt,
        starts_at -> Timestamptz,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    cancellations (client_id, service_id) {
        client_id -> BigInt,
        service_id -> BigInt,
        cancelled_at -> Timestamptz,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    imported_sessions (client_id, service_id, opened_at) {
        client_id -> BigInt,
        service_id -> BigInt,
        opened_at -> Timestamptz,
        closed_at -> Nullable<Timestamptz>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    sessions (client_id, service_id, opened_at) {
        client_id -> BigInt,
        service_id -> BigInt,
        opened_at -> Timestamptz,
        closed_at -> Nullable<Timestamptz>,
        closed_by -> Nullable<Text>,
    }
}

diesel::table! {
    held_events (serial) {
        serial -> BigInt,
        source -> Text,
        id -> Text,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    transfers (client_id, service_id, id) {
        client_id -> BigInt,
        service_id -> BigInt,
        id -> Text,
        at -> Timestamptz,
        direction -> Text,
        bytes -> BigInt,
        file_name -> Nullable<Text>,
        voided_in -> Nullable<Integer>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    invoices (client_id, number) {
        client_id -> BigInt,
        number -> Text,
        id -> BigInt,
        issued_on -> Date,
        due_on -> Date,
        period_end -> Date,
        currency -> Text,
        subtotal -> Numeric,
        tax -> Numeric,
        total -> Numeric,
        buyer_name -> Text,
        buyer_email -> Text,
        buyer_address -> Nullable<Text>,
        buyer_country -> Text,
        buyer_vat_id -> Nullable<Text>,
        seller_name -> Nullable<Text>,
        seller_email -> Nullable<Text>,
        seller_address -> Nullable<Text>,
        seller_country -> Nullable<Text>,
        seller_vat_id -> Nullable<Text>,
        seller_iban -> Nullable<Text>,
        is_carried_over -> Bool,
    }
}

diesel::table! {
    invoice_taxes (client_id, invoice, vat_category, vat_percent) {
        client_id -> BigInt,
        invoice -> Text,
        vat_category -> Text,
        vat_percent -> Numeric,
        base -> Numeric,
        tax -> Numeric,
    }
}

diesel::table! {
    invoice_numbers (number) {
        number -> Text,
        client_id -> BigInt,
    }
}

diesel::table! {
    invoice_files (client_id, invoice, format) {
        client_id -> BigInt,
        invoice -> Text,
        format -> Text,
        content -> Binary,
    }
}

diesel::table! {
    waiting_invoices (client_id) {
        client_id -> BigInt,
        until -> Date,
    }
}

diesel::table! {
    ledger_accounts (name) {
        name -> Text,
    }
}

diesel::table! {
    ledger_entries (client_id, id) {
        client_id -> BigInt,
        id -> BigInt,
        kind -> Text,
        amount -> Numeric,
        invoice -> Nullable<Text>,
    }
}

diesel::table! {
    open_invoices (client_id, invoice) {
        client_id -> BigInt,
        invoice -> Text,
        amount_due -> Numeric,
    }
}

diesel::table! {
    bank_receipts (reference) {
        reference -> Text,
        state -> Text,
    }
}

diesel::table! {
    gateway_customers (gateway, customer) {
        gateway -> Text,
        customer -> Text,
        payer_id -> BigInt,
        replaced_at -> Nullable<Timestamptz>,
        booked_from -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    gateway_comparisons (gateway) {
        gateway -> Text,
        compared_at -> Timestamptz,
        is_stale -> Bool,
    }
}

diesel::table! {
    live_gateways (gateway) {
        gateway -> Text,
    }
}

diesel::table! {
    credit_cards (client_id, id) {
        client_id -> BigInt,
        id -> BigInt,
        holder -> Text,
        network -> Text,
        last_four -> Text,
        expiry_month -> Integer,
        expiry_year -> Integer,
        gateway_token -> Text,
        chosen_at -> Timestamptz,
        is_blocked -> Bool,
        gateway -> Nullable<Text>,
        is_live -> Nullable<Bool>,
    }
}

diesel::table! {
    charge_attempts (client_id, key) {
        client_id -> BigInt,
        key -> Text,
        started_at -> Timestamptz,
        amount -> Numeric,
        card_token -> Nullable<Text>,
        state -> Text,
        is_top_up -> Bool,
        charge_id -> Nullable<Text>,
        failure -> Nullable<Text>,
    }
}

diesel::table! {
    reminders (client_id, invoice, step) {
        client_id -> BigInt,
        invoice -> Text,
        step -> Integer,
        sent_on -> Date,
    }
}

diesel::table! {
    jobs (id) {
        id -> BigInt,
        lane -> Text,
        task -> Jsonb,
        run_at -> Timestamptz,
        attempts -> Integer,
        last_error -> Nullable<Text>,
        has_failed -> Bool,
        webhook_id -> Nullable<Integer>,
    }
}

diesel::table! {
    staff (id) {
        id -> BigInt,
        role -> Text,
    }
}

diesel::table! {
    api_keys (id) {
        id -> BigInt,
        name -> Text,
        scope -> Text,
        key_hash -> Binary,
        created_at -> Timestamptz,
        revoked_at -> Nullable<Timestamptz>,
        service_id -> Nullable<BigInt>,
        meter_id -> Nullable<Integer>,
        owner_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    audit_log (id) {
        id -> BigInt,
        at -> Timestamptz,
        actor -> Text,
        channel -> Text,
        action -> Text,
        details -> Text,
        form_key -> Nullable<Text>,
    }
}

diesel::table! {
    mailed_links (token_hash) {
        token_hash -> Binary,
        email -> Text,
        sign_up -> Nullable<Jsonb>,
        expires_at -> Timestamptz,
    }
}

diesel::table! {
    recent_tries (subject, at) {
        subject -> Text,
        at -> Timestamptz,
    }
}

diesel::table! {
    uploads (digest) {
        digest -> Text,
        content -> Binary,
        at -> Timestamptz,
    }
}

diesel::table! {
    holds (client_id, id) {
        client_id -> BigInt,
        id -> Text,
        amount -> Numeric,
        created_at -> Timestamptz,
        expires_at -> Timestamptz,
        released_at -> Nullable<Timestamptz>,
        service_id -> Nullable<BigInt>,
    }
}

diesel::table! {
    credit_watches (client_id) {
        client_id -> BigInt,
        alert_below -> Nullable<Numeric>,
        monthly_budget -> Nullable<Numeric>,
        top_up_below -> Nullable<Numeric>,
        top_up_amount -> Nullable<Numeric>,
        is_low -> Bool,
        over_budget_in -> Nullable<Date>,
        ran_out_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    webhooks {
        id -> Integer,
        url -> Text,
        secret -> Text,
        created_at -> Timestamptz,
        removed_at -> Nullable<Timestamptz>,
        paused_until -> Nullable<Timestamptz>,
        is_gone -> Bool,
    }
}

diesel::table! {
    deliveries {
        id -> BigInt,
        webhook_id -> Integer,
        message_id -> Text,
        body -> Text,
        created_at -> Timestamptz,
        attempts -> Integer,
        last_attempt_at -> Nullable<Timestamptz>,
        last_outcome -> Nullable<Text>,
        is_delivered -> Bool,
    }
}

diesel::table! {
    outages (serial) {
        serial -> BigInt,
        id -> Text,
        starts_at -> Timestamptz,
        ends_at -> Timestamptz,
        announced_at -> Nullable<Timestamptz>,
        city_id -> Nullable<Integer>,
        service_ids -> Nullable<Array<BigInt>>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    city_loads (city_id) {
        city_id -> Integer,
        load -> Numeric,
    }
}

diesel::table! {
    quotes (client_id, id) {
        client_id -> BigInt,
        id -> Text,
        service_id -> BigInt,
        service_class_id -> Integer,
        starts_at -> Nullable<Timestamptz>,
        list_price -> Numeric,
        price -> Numeric,
        created_at -> Timestamptz,
        expires_at -> Timestamptz,
        rounds_used -> Integer,
        accepted_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    signing_keys {
        id -> Integer,
        public_key -> Text,
        secret -> Nullable<Binary>,
        created_at -> Timestamptz,
    }
}

diesel::table! {
    disputes (client_id, invoice, position) {
        client_id -> BigInt,
        invoice -> Text,
        position -> Integer,
        opened_at -> Timestamptz,
        amount -> Numeric,
        message -> Text,
        comparison -> Nullable<Text>,
        settled_at -> Nullable<Timestamptz>,
        answer -> Nullable<Text>,
        credit_note -> Nullable<Text>,
    }
}

diesel::table! {
    rehearsal (last_real_invoice_id) {
        last_real_invoice_id -> BigInt,
    }
}

diesel::table! {
    unconfirmed_restores (restored_at) {
        restored_at -> Timestamptz,
    }
}

diesel::joinable!(deliveries -> webhooks (webhook_id));
diesel::allow_tables_to_appear_in_same_query!(deliveries, webhooks);
diesel::joinable!(clients -> users (id));
diesel::joinable!(staff -> users (id));
diesel::allow_tables_to_appear_in_same_query!(clients, sign_ins, staff, users);
diesel::allow_tables_to_appear_in_same_query!(policies, policy_versions);
