//! The tables and columns that Rust queries use. `migrations/` defines them in full.

diesel::table! {
    installed_sql (digest) {
        digest -> Text,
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
        cycle -> Text,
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
    prices (price_list_id, item_id, term, valid_from) {
        price_list_id -> Integer,
        item_id -> Integer,
        section -> Text,
        term -> Text,
        valid_from -> Timestamptz,
        value -> Numeric,
    }
}

diesel::table! {
    sellers (valid_from) {
        valid_from -> Timestamptz,
        name -> Text,
        address -> Nullable<Text>,
        country -> Text,
        vat_id -> Nullable<Text>,
        email -> Nullable<Text>,
        iban -> Nullable<Text>,
        payment_days -> Integer,
        eu_consumer_vat -> Text,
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
    sessions (client_id, service_id, opened_at) {
        client_id -> BigInt,
        service_id -> BigInt,
        opened_at -> Timestamptz,
        closed_at -> Nullable<Timestamptz>,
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

diesel::joinable!(clients -> users (id));
diesel::allow_tables_to_appear_in_same_query!(clients, sign_ins, users);
