// @generated automatically by Diesel CLI.

diesel::table! {
    /// The provider's own number for an account, and for those below it that have none.
    account_numbers (account) {
        account -> Text,
        number -> Text,
    }
}

diesel::table! {
    /// Whether a service has an add-on, each until the next.
    addon_switches (client_id, service_id, addon_id, at) {
        client_id -> Int8,
        service_id -> Int8,
        addon_id -> Int4,
        at -> Timestamptz,
        is_on -> Bool,
        recorded_in -> Int4,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// Extras that are switched on for a service, at a monthly price or a share of its cost.
    addons (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    agreement_parties (agreement_id, valid_from, rank, party_id) {
        agreement_id -> Int4,
        valid_from -> Timestamptz,
        rank -> Int4,
        /// The id of the service, client, group or city; 0 for everyone.
        party_id -> Int8,
    }
}

diesel::table! {
    /// Each holds until `until` or the next of its agreement. Null states nothing.
    agreement_versions (agreement_id, valid_from) {
        agreement_id -> Int4,
        valid_from -> Timestamptz,
        until -> Nullable<Timestamptz>,
        price_list_id -> Nullable<Int4>,
        discount_percent -> Nullable<Numeric>,
        monthly_minimum -> Nullable<Numeric>,
        upfront -> Nullable<Numeric>,
        monthly_grant -> Nullable<Numeric>,
        grant_months -> Nullable<Int4>,
        service_class_id -> Nullable<Int4>,
        class_price -> Nullable<Numeric>,
        allowed_class_ids -> Nullable<Array<Nullable<Int4>>>,
    }
}

diesel::table! {
    agreements (id) {
        id -> Int4,
        name -> Text,
    }
}

diesel::table! {
    /// What a write answered, stored by its own transaction, for a retry to get again.
    api_answers (api_key_id, idempotency_key) {
        api_key_id -> Int8,
        idempotency_key -> Text,
        request_digest -> Bytea,
        status -> Int4,
        body -> Text,
        at -> Timestamptz,
    }
}

diesel::table! {
    api_keys (id) {
        id -> Int8,
        name -> Text,
        scope -> Text,
        key_hash -> Bytea,
        created_at -> Timestamptz,
        revoked_at -> Nullable<Timestamptz>,
        /// An agent's key reports records of one meter for this service only.
        service_id -> Nullable<Int8>,
        meter_id -> Nullable<Int4>,
        owner_id -> Nullable<Int8>,
        /// The owner who made a client's key. It is revoked once they are no owner.
        created_by -> Nullable<Int8>,
    }
}

diesel::table! {
    app_configurations (client_id, configuration_id) {
        client_id -> Int8,
        configuration_id -> Int8,
        kind -> Text,
        backend_id -> Int4,
        max_instances -> Int4,
    }
}

diesel::table! {
    /// Who changed what, on a page, through the API or on the command line.
    audit_log (id) {
        id -> Int8,
        at -> Timestamptz,
        actor -> Text,
        channel -> Text,
        action -> Text,
        details -> Text,
        form_key -> Nullable<Text>,
        /// The values that the change replaced.
        earlier -> Nullable<Text>,
        /// The client whom the change was about.
        owner_id -> Nullable<Int8>,
        /// The action's own name, which is the same on every edge.
        name -> Nullable<Text>,
        service_id -> Nullable<Int8>,
        invoice -> Nullable<Text>,
    }
}

diesel::table! {
    backends (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// Each movement on a bank account, once, whether or not it concerns billing.
    bank_entries (id) {
        id -> Int8,
        /// The first statement that had it.
        statement_id -> Int8,
        booked_on -> Date,
        /// Negative where money left.
        amount -> Numeric,
        reference -> Nullable<Text>,
        batch -> Nullable<Text>,
        end_to_end_id -> Nullable<Text>,
        /// Of the other party, like the IBAN. An entry that sums up several has none.
        name -> Nullable<Text>,
        iban -> Nullable<Text>,
        text -> Nullable<Text>,
        is_return -> Bool,
        /// The formats of all the statements that had it.
        formats -> Array<Nullable<Text>>,
    }
}

diesel::table! {
    /// Incoming rows of bank statements.
    bank_receipts (reference) {
        reference -> Text,
        received_on -> Date,
        amount -> Numeric,
        stated_client -> Nullable<Text>,
        stated_invoice -> Nullable<Text>,
        text -> Nullable<Text>,
        state -> Text,
        payer_id -> Nullable<Int8>,
        unmatched_on -> Nullable<Date>,
        /// Null for one that was recorded by its reference, until its statement comes.
        entry_id -> Nullable<Int8>,
        /// The receipt that was split into this and others. That one no longer counts.
        part_of -> Nullable<Text>,
        end_to_end_id -> Nullable<Text>,
        payer_name -> Nullable<Text>,
        payer_iban -> Nullable<Text>,
    }
}

diesel::table! {
    /// How each statement described its entries. No field of an entry is a safe key.
    bank_sightings (digest, rank, statement_id) {
        digest -> Bytea,
        /// Among the entries that are described in the same words.
        rank -> Int8,
        statement_id -> Int8,
    }
}

diesel::table! {
    bank_statements (id) {
        id -> Int8,
        /// Of all that it says, so that it is loaded once.
        digest -> Bytea,
        /// Two statements of one format describe an entry in the same words.
        format -> Text,
        /// The same for tables with the same headings, however they were mapped.
        layout -> Nullable<Text>,
        account -> Nullable<Text>,
        name -> Nullable<Text>,
        opened_on -> Nullable<Date>,
        opening -> Nullable<Numeric>,
        closed_on -> Nullable<Date>,
        closing -> Nullable<Numeric>,
        /// The day of its earliest entry.
        first_day -> Nullable<Date>,
        last_day -> Nullable<Date>,
        entry_count -> Int8,
        /// The sum of its entries.
        moved -> Numeric,
        loaded_at -> Timestamptz,
    }
}

diesel::table! {
    /// The most that a service on a spot plan pays for an hour, each until the next.
    bids (client_id, service_id, at) {
        client_id -> Int8,
        service_id -> Int8,
        at -> Timestamptz,
        max_bid -> Numeric,
        /// Whether it is started again when the price comes back under the bid.
        restart -> Bool,
        recorded_in -> Int4,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// What a plan cost when a term was billed. Later prices cannot change it.
    billed_terms (client_id, service_id, configuration_id, term_start) {
        client_id -> Int8,
        service_id -> Int8,
        configuration_id -> Int8,
        term_start -> Date,
        term_end -> Date,
        bills_on -> Date,
        price -> Numeric,
        discount_percent -> Numeric,
        refund_unused -> Bool,
        /// Billed by its order, and not by a close.
        is_ordered -> Bool,
        recorded_in -> Int4,
        /// The version of the rules when it was billed, which is before any close of it.
        rules -> Int4,
        setup_fee -> Numeric,
        discount_agreement_id -> Nullable<Int4>,
    }
}

diesel::table! {
    /// Amendments of services.billed_until. Evidence reads the earlier values here.
    billed_until_changes (client_id, service_id, id) {
        client_id -> Int8,
        service_id -> Int8,
        id -> Int8,
        earlier -> Nullable<Timestamptz>,
        billed_until -> Timestamptz,
        reason -> Text,
        recorded_in -> Int4,
    }
}

diesel::table! {
    /// The end of each service's latest closed period.
    billing_progress (client_id, service_id) {
        client_id -> Int8,
        service_id -> Int8,
        closed_until -> Date,
    }
}

diesel::table! {
    /// Each move of the lock date. The latest holds.
    book_locks (id) {
        id -> Int4,
        /// The first open day.
        until -> Date,
        at -> Timestamptz,
        actor -> Text,
        /// Why locked days were opened again.
        reason -> Nullable<Text>,
        /// Documents with a higher id were issued after this move.
        last_invoice_id -> Int8,
    }
}

diesel::table! {
    /// How the provider appears on pages and in mail. It has no row until something is set.
    branding (is_only_row) {
        is_only_row -> Bool,
        name -> Nullable<Text>,
        colour -> Nullable<Text>,
        logo -> Nullable<Bytea>,
        /// It is part of the logo's address, so that a browser fetches a new one.
        logo_digest -> Nullable<Text>,
        support_email -> Nullable<Text>,
        support_url -> Nullable<Text>,
        terms_url -> Nullable<Text>,
        privacy_url -> Nullable<Text>,
        /// For anyone who has chosen none, and whose browser asks for none that there is.
        language -> Nullable<Text>,
    }
}

diesel::table! {
    /// Clients are locked and closed in groups: a lock each would overflow the lock table.
    buckets (id) {
        id -> Int4,
        /// Facts are stamped with it, so what each close knew can be read back.
        next_close -> Int4,
        /// The daily and monthly sums hold all events before this, and no later one.
        summed_until -> Timestamptz,
    }
}

diesel::table! {
    cancellations (client_id, service_id) {
        client_id -> Int8,
        service_id -> Int8,
        cancelled_at -> Timestamptz,
        recorded_in -> Int4,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
        /// Only a cancellation that the client made can be undone by them.
        is_by_client -> Bool,
    }
}

diesel::table! {
    /// Whatever can carry a price. Named items have a row in their section's table.
    catalog_items (id) {
        id -> Int4,
        section -> Text,
        exists_from -> Timestamptz,
        added_at -> Timestamptz,
    }
}

diesel::table! {
    /// Committed before the gateway is called, so that a lost reply is never a lost charge.
    charge_attempts (client_id, key) {
        client_id -> Int8,
        /// The idempotency key, also stored with the charge at the gateway.
        key -> Text,
        started_at -> Timestamptz,
        amount -> Numeric,
        /// Null where the client pays on the gateway's own page.
        card_token -> Nullable<Text>,
        state -> Text,
        is_top_up -> Bool,
        charge_id -> Nullable<Text>,
        failure -> Nullable<Text>,
        /// The one that the client chose to pay, which goes before older ones.
        invoice -> Nullable<Text>,
    }
}

diesel::table! {
    /// Steps of the setup checklist that passed their test, or that an admin skipped.
    checklist_marks (step, mark) {
        step -> Text,
        mark -> Text,
        /// A short digest of the setting that was tested. Empty for a skip.
        setting -> Text,
    }
}

diesel::table! {
    cities (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
        country -> Text,
    }
}

diesel::table! {
    /// How busy the platform last said that each city is.
    city_loads (city_id) {
        city_id -> Int4,
        load -> Numeric,
    }
}

diesel::table! {
    /// Who may sign in to a client's account, and in which role.
    client_users (owner_id, user_id) {
        owner_id -> Int8,
        user_id -> Int8,
        role -> Text,
        /// A user starts in the client that they joined first.
        place -> Int8,
    }
}

diesel::table! {
    clients (id) {
        id -> Int8,
        name -> Text,
        phone -> Nullable<Text>,
        /// An address that was given as free text. A street takes its place.
        address -> Nullable<Text>,
        cycle -> Text,
        payment -> Text,
        credit_limit -> Nullable<Numeric>,
        pays_by -> Text,
        needs_card -> Bool,
        charging_stopped_because -> Nullable<Text>,
        /// Suspended for not paying. Paying ends it.
        in_arrears_since -> Nullable<Timestamptz>,
        /// Suspended for running out. Any new credit ends it.
        out_of_credit_since -> Nullable<Timestamptz>,
        /// Suspended by staff. Only staff end it.
        suspended_because -> Nullable<Text>,
        closing_since -> Nullable<Timestamptz>,
        closed_at -> Nullable<Timestamptz>,
        search_text -> Nullable<Text>,
        erased_at -> Nullable<Timestamptz>,
        /// What the provider's other systems call this client.
        external_id -> Nullable<Text>,
        language -> Nullable<Text>,
        /// The terms that they accepted on signing up.
        terms_url -> Nullable<Text>,
        terms_accepted_at -> Nullable<Timestamptz>,
        /// It names the client in files, reports and the API. Mail goes to its users.
        email -> Text,
        street -> Nullable<Text>,
        postcode -> Nullable<Text>,
        city -> Nullable<Text>,
        /// What they want on each invoice, such as an order number.
        buyer_reference -> Nullable<Text>,
        peppol_id -> Nullable<Text>,
        /// The kind of XML that their mail carries.
        e_invoice -> Text,
        /// The days that the client has to pay. Where it is null, the seller's apply.
        payment_days -> Nullable<Int4>,
        /// So that a report of an earlier day leaves them out.
        added_at -> Timestamptz,
    }
}

diesel::table! {
    /// How far each close has come that is under way. One that ends removes its row.
    close_progress (until) {
        until -> Date,
        buckets_done -> Int4,
        documents -> Int4,
        updated_at -> Timestamptz,
    }
}

diesel::table! {
    /// How the columns of another program's file were last read.
    column_mappings (kind, headings) {
        kind -> Text,
        /// A digest of them.
        headings -> Text,
        mapping -> Jsonb,
    }
}

diesel::table! {
    /// A service's size, each until the next. A resize adds one.
    configurations (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        service_id -> Int8,
        kind -> Text,
        starts_at -> Timestamptz,
        plan_id -> Nullable<Int4>,
        recorded_in -> Int4,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
        /// This service's own price for a term, in place of the catalog's.
        plan_price -> Nullable<Numeric>,
    }
}

diesel::table! {
    /// ISO 3166-1.
    countries (code) {
        code -> Text,
        name -> Text,
    }
}

diesel::table! {
    credit_cards (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        holder -> Text,
        network -> Text,
        last_four -> Text,
        expiry_month -> Int4,
        expiry_year -> Int4,
        gateway_token -> Text,
        /// The card chosen last is the one charged.
        chosen_at -> Timestamptz,
        /// Its bank has declined it for good, so only staff can charge it.
        is_blocked -> Bool,
        gateway -> Nullable<Text>,
        /// False in a test mode. Null until an imported or older card is charged.
        is_live -> Nullable<Bool>,
    }
}

diesel::table! {
    /// What a client asked to be done about their credit, and what they have been told.
    credit_watches (client_id) {
        client_id -> Int8,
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
    /// Counter and transfer events by local date. A transfer's meter is 0.
    daily_sums (client_id, service_id, meter_id, day, action) {
        client_id -> Int8,
        service_id -> Int8,
        meter_id -> Int4,
        day -> Date,
        action -> Text,
        first_at -> Timestamptz,
        last_at -> Timestamptz,
        total -> Numeric,
    }
}

diesel::table! {
    debit_files (id) {
        id -> Text,
        created_at -> Timestamptz,
        collect_on -> Date,
        creditor_id -> Text,
        creditor_name -> Text,
        iban -> Text,
        bic -> Nullable<Text>,
    }
}

diesel::table! {
    /// One message to one address, written by the transaction that causes it.
    deliveries (id) {
        id -> Int8,
        webhook_id -> Int4,
        message_id -> Text,
        #[sql_name = "type"]
        type_ -> Text,
        body -> Text,
        created_at -> Timestamptz,
        attempts -> Int4,
        last_attempt_at -> Nullable<Timestamptz>,
        last_outcome -> Nullable<Text>,
        is_delivered -> Bool,
    }
}

diesel::table! {
    direct_debits (id) {
        /// Its end-to-end id, which the bank gives back in statements.
        id -> Text,
        file_id -> Text,
        payer_id -> Int8,
        /// After a reissue, the replacement.
        invoice -> Text,
        mandate -> Text,
        amount -> Numeric,
        /// What the payer reads on their own statement.
        text -> Text,
        /// Set where it never went to the bank, or the bank rejected it.
        withdrawn_because -> Nullable<Text>,
        receipt -> Nullable<Text>,
        returned_on -> Nullable<Date>,
        /// The ISO 20022 code, such as AM04, where the statement gave one.
        return_reason -> Nullable<Text>,
        /// Staff recorded its return, and no statement has shown it since.
        is_return_by_hand -> Bool,
        fee -> Numeric,
        state -> Text,
    }
}

diesel::table! {
    disk_types (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// A line that its client contests. Until it is settled, `amount` is not chased.
    disputes (client_id, invoice, position) {
        client_id -> Int8,
        invoice -> Text,
        position -> Int4,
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
    /// A client's periods that end by `until` were closed under this version or earlier.
    earlier_rules (client_id, version) {
        client_id -> Int8,
        version -> Int4,
        until -> Date,
    }
}

diesel::table! {
    /// A document's plan lines, spread over the months in which they are earned.
    earnings (client_id, service_id, term_start, term_end, invoice, month) {
        client_id -> Int8,
        service_id -> Int8,
        term_start -> Date,
        term_end -> Date,
        invoice -> Text,
        month -> Date,
        amount -> Numeric,
    }
}

diesel::table! {
    /// When each country applied the EU rules on VAT for services.
    eu_vat_area (country) {
        country -> Text,
        during -> Daterange,
    }
}

diesel::table! {
    /// So that an erasure finds them, and an old file adds no client a second time.
    former_client_emails (client_id, replaced_at, email) {
        client_id -> Int8,
        replaced_at -> Timestamptz,
        email -> Text,
        /// Orders those that were replaced at one instant.
        position -> Int8,
    }
}

diesel::table! {
    /// Those who were removed, so that the client's erasure finds them.
    former_client_users (client_id, user_id) {
        client_id -> Int8,
        user_id -> Int8,
        removed_at -> Timestamptz,
    }
}

diesel::table! {
    /// The emails that someone had before, so that an export and an erasure find them.
    former_emails (user_id, replaced_at, email) {
        user_id -> Int8,
        replaced_at -> Timestamptz,
        email -> Text,
    }
}

diesel::table! {
    /// When the books were last compared with the gateway's own records.
    gateway_comparisons (gateway) {
        gateway -> Text,
        compared_at -> Timestamptz,
        /// Set by a restore, so that the next comparison does not wait a day.
        is_stale -> Bool,
    }
}

diesel::table! {
    /// Finds the client that a gateway's notice is about.
    gateway_customers (gateway, customer) {
        gateway -> Text,
        customer -> Text,
        payer_id -> Int8,
        /// When the gateway no longer knew it. Its notices are still booked.
        replaced_at -> Nullable<Timestamptz>,
        /// What an imported one paid before this is another system's.
        booked_from -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    gpus (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// The account liabilities:granted-credit, grant by grant.
    grants (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        /// Set on an agreement's monthly grant.
        month -> Nullable<Date>,
        reason -> Text,
        amount -> Numeric,
        remaining -> Numeric,
        expires_at -> Nullable<Timestamptz>,
        /// What then remains is kept for usage from before it expired.
        has_expired -> Bool,
    }
}

diesel::table! {
    groups (id) {
        id -> Int8,
        name -> Text,
    }
}

diesel::table! {
    /// Events that cannot be billed yet. One that can moves to `events`.
    held_events (serial) {
        serial -> Int8,
        /// The subject's client, where the subject is known.
        owner_id -> Nullable<Int8>,
        source -> Text,
        id -> Text,
        #[sql_name = "type"]
        type_ -> Text,
        subject -> Nullable<Text>,
        at -> Timestamptz,
        digest -> Int8,
        data -> Jsonb,
        /// Says what must change before another try is worth it.
        cause -> Text,
        reason -> Text,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// Credit that is set aside. A row stays once it has ended, so that its id is known.
    holds (client_id, id) {
        client_id -> Int8,
        id -> Text,
        amount -> Numeric,
        created_at -> Timestamptz,
        expires_at -> Timestamptz,
        released_at -> Nullable<Timestamptz>,
        /// Set on an order's hold, which ends when that service first runs.
        service_id -> Nullable<Int8>,
    }
}

diesel::table! {
    /// Sessions as a file or staff stated them.
    imported_sessions (client_id, service_id, opened_at) {
        client_id -> Int8,
        service_id -> Int8,
        opened_at -> Timestamptz,
        closed_at -> Nullable<Timestamptz>,
        recorded_in -> Int4,
        /// The first close that knew closed_at.
        closed_in -> Nullable<Int4>,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// The currency and time zone, fixed by the first catalog.
    installation (is_only_row) {
        is_only_row -> Bool,
        currency -> Text,
        minor_digits -> Int4,
        time_zone -> Text,
    }
}

diesel::table! {
    /// The views and functions now installed, the release that did it, and its reports.
    installed_sql (digest) {
        digest -> Text,
        version -> Text,
        reports -> Array<Nullable<Text>>,
    }
}

diesel::table! {
    /// People who were asked to join a client. They have no access until they accept.
    invitations (owner_id, email) {
        owner_id -> Int8,
        email -> Text,
        role -> Text,
        invited_by -> Nullable<Int8>,
        /// Null until the mail is written, so that no token waits in the job queue.
        token_hash -> Nullable<Bytea>,
        expires_at -> Timestamptz,
    }
}

diesel::table! {
    /// Each document as first rendered, so that no later template alters it.
    invoice_files (client_id, invoice, format) {
        client_id -> Int8,
        invoice -> Text,
        format -> Text,
        content -> Bytea,
    }
}

diesel::table! {
    /// Triggers check the invoice, service and country: foreign keys would slow a close.
    invoice_lines (client_id, invoice, position) {
        client_id -> Int8,
        invoice -> Text,
        position -> Int4,
        service_id -> Nullable<Int8>,
        agreement_id -> Nullable<Int4>,
        kind -> Text,
        period_start -> Date,
        period_end -> Date,
        is_correction -> Bool,
        /// The invoice that first billed the period, where there was one.
        corrects -> Nullable<Text>,
        description -> Text,
        working -> Text,
        quantity -> Numeric,
        unit -> Text,
        unit_price -> Numeric,
        amount -> Numeric,
        vat_category -> Text,
        vat_percent -> Numeric,
        vat_country -> Text,
        /// A key and its values, from which the line is worded for each reader. Release 0.1.0 stored only the English text.
        wording -> Nullable<Jsonb>,
        /// The project that its service was in when the document was issued.
        project -> Nullable<Text>,
    }
}

diesel::table! {
    /// Keeps numbers unique across clients, which no per-client key can.
    invoice_numbers (number) {
        number -> Text,
        /// Null where another system gave the number.
        prefix -> Nullable<Text>,
        counter -> Nullable<Int4>,
        first_counter -> Int4,
        previous_counter -> Nullable<Int4>,
        client_id -> Int8,
    }
}

diesel::table! {
    /// Further addresses that get a client's invoices. They need no login.
    invoice_recipients (client_id, email) {
        client_id -> Int8,
        email -> Text,
    }
}

diesel::table! {
    /// A locked row gives out numbers, since a sequence leaves gaps.
    invoice_series (prefix) {
        prefix -> Text,
        last_counter -> Int4,
        first_counter -> Int4,
        /// No later number is given an earlier date, whatever the clock says.
        last_issued_on -> Nullable<Date>,
        /// Either invoices or credit_notes.
        kind -> Text,
    }
}

diesel::table! {
    /// An invoice's VAT, once per category and rate.
    invoice_taxes (client_id, invoice, vat_category, vat_percent) {
        client_id -> Int8,
        invoice -> Text,
        vat_category -> Text,
        vat_percent -> Numeric,
        base -> Numeric,
        tax -> Numeric,
    }
}

diesel::table! {
    /// Issued invoices and credit notes, with their own copy of both parties.
    invoices (client_id, number) {
        client_id -> Int8,
        number -> Text,
        /// Orders one client's documents across series.
        id -> Int8,
        issued_on -> Date,
        due_on -> Date,
        period_end -> Date,
        /// Facts stamped with this number or less were known at issue.
        close_number -> Int4,
        currency -> Text,
        subtotal -> Numeric,
        tax -> Numeric,
        total -> Numeric,
        line_count -> Int4,
        buyer_name -> Text,
        buyer_email -> Text,
        /// The whole address as it is printed, whether or not it has parts.
        buyer_address -> Nullable<Text>,
        buyer_country -> Text,
        buyer_vat_id -> Nullable<Text>,
        seller_name -> Nullable<Text>,
        seller_email -> Nullable<Text>,
        seller_address -> Nullable<Text>,
        seller_country -> Nullable<Text>,
        seller_vat_id -> Nullable<Text>,
        seller_iban -> Nullable<Text>,
        /// What was still due on another system's invoice. It is no new sale.
        is_carried_over -> Bool,
        buyer_street -> Nullable<Text>,
        buyer_postcode -> Nullable<Text>,
        buyer_city -> Nullable<Text>,
        /// The client's external id, or else their id.
        buyer_number -> Nullable<Text>,
        buyer_reference -> Nullable<Text>,
        buyer_peppol_id -> Nullable<Text>,
        /// Null for English.
        language -> Nullable<Text>,
        /// Letterheads stay for good, and a foreign key would slow a close.
        letterhead_id -> Nullable<Int4>,
    }
}

diesel::table! {
    /// What customers read about a catalog item. No price depends on it, so it has no date.
    item_texts (item_id, language) {
        item_id -> Int4,
        language -> Text,
        title -> Nullable<Text>,
        description -> Nullable<Text>,
    }
}

diesel::table! {
    /// The queue and outbox. A job is written by the transaction that causes it, and deleted once done.
    jobs (id) {
        id -> Int8,
        /// The outside party that it needs. Each lane has its own worker.
        lane -> Text,
        task -> Jsonb,
        created_at -> Timestamptz,
        /// Claiming a job moves this ahead, so that it runs again if its worker dies.
        run_at -> Timestamptz,
        attempts -> Int4,
        last_error -> Nullable<Text>,
        has_failed -> Bool,
        is_urgent -> Bool,
        /// Each receiver has its own worker, so that one that hangs delays no other.
        webhook_id -> Nullable<Int4>,
    }
}

diesel::table! {
    ledger_accounts (name) {
        name -> Text,
        purpose -> Text,
    }
}

diesel::table! {
    /// One amount, debited to one account and credited to another: it cannot unbalance.
    ledger_entries (client_id, id) {
        /// 0 for bank receipts, which belong to no client until matched.
        client_id -> Int8,
        id -> Int8,
        posted_on -> Date,
        kind -> Text,
        /// The document or payment that caused it.
        reference -> Text,
        description -> Text,
        debit_account -> Text,
        credit_account -> Text,
        amount -> Numeric,
        invoice -> Nullable<Text>,
        /// The gateway's id for something that must be booked only once.
        source_id -> Nullable<Text>,
        /// The day on which it happened, where that day was locked.
        true_date -> Nullable<Date>,
    }
}

diesel::table! {
    /// The seller's further details and brand, stored once for many documents.
    letterheads (id) {
        id -> Int4,
        street -> Nullable<Text>,
        postcode -> Nullable<Text>,
        city -> Nullable<Text>,
        contact -> Nullable<Text>,
        phone -> Nullable<Text>,
        bic -> Nullable<Text>,
        peppol_id -> Nullable<Text>,
        footer -> Nullable<Text>,
        brand_name -> Nullable<Text>,
        colour -> Nullable<Text>,
        logo -> Nullable<Bytea>,
    }
}

diesel::table! {
    /// Where a gauge is not 0, or a switch is on. Triggers rebuild it from events.
    levels (client_id, service_id, meter_id, ends_at, resource) {
        client_id -> Int8,
        service_id -> Int8,
        meter_id -> Int4,
        resource -> Text,
        starts_at -> Timestamptz,
        ends_at -> Timestamptz,
        level -> Numeric,
    }
}

diesel::table! {
    /// Those with a real card or real money. With any, no test mode is used.
    live_gateways (gateway) {
        gateway -> Text,
    }
}

diesel::table! {
    /// The alerts that admins have been mailed. A row goes when its cause does.
    mailed_alerts (key) {
        key -> Text,
    }
}

diesel::table! {
    mailed_links (token_hash) {
        token_hash -> Bytea,
        email -> Text,
        /// The client to create. Without it, the link sets a password.
        sign_up -> Nullable<Jsonb>,
        expires_at -> Timestamptz,
        /// The user who asked for this to become their email.
        new_email_of -> Nullable<Int8>,
    }
}

diesel::table! {
    /// A client's leave to collect from their bank account by SEPA direct debit.
    mandates (reference) {
        reference -> Text,
        payer_id -> Int8,
        holder -> Text,
        iban -> Text,
        signed_on -> Date,
        added_on -> Date,
        last_debited_on -> Nullable<Date>,
        ended_because -> Nullable<Text>,
    }
}

diesel::table! {
    /// A client's group, or none, each until the next.
    memberships (client_id, valid_from) {
        client_id -> Int8,
        valid_from -> Timestamptz,
        group_id -> Nullable<Int8>,
    }
}

diesel::table! {
    meters (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
        kind -> Text,
        unit -> Nullable<Text>,
        /// How many reported units make one priced unit.
        scale -> Numeric,
        per -> Nullable<Text>,
        checkpoint -> Nullable<Text>,
    }
}

diesel::table! {
    /// The same by local month, so that a balance reads one row where it can.
    monthly_sums (client_id, service_id, meter_id, month, action) {
        client_id -> Int8,
        service_id -> Int8,
        meter_id -> Int4,
        month -> Date,
        action -> Text,
        first_at -> Timestamptz,
        last_at -> Timestamptz,
        total -> Numeric,
    }
}

diesel::table! {
    /// The notifications that bear on a bill. A machine's service follows all of them.
    nova_messages (machine, id) {
        machine -> Text,
        id -> Text,
        event_type -> Text,
        at -> Timestamptz,
        project -> Text,
        zone -> Nullable<Text>,
        created_at -> Timestamptz,
        has_launched -> Bool,
        /// vcpus, ram_gb and capacity_gb, as text.
        flavor -> Jsonb,
        /// From then on. Null where it says nothing of that.
        is_running -> Nullable<Bool>,
        waits_because -> Nullable<Text>,
        /// The machine was deleted at this time. An audit can say so too.
        is_deleted -> Bool,
        flavor_name -> Nullable<Text>,
    }
}

diesel::table! {
    /// Whose a project's machines are, and what Nova does not say of them.
    nova_projects (project) {
        project -> Text,
        owner_id -> Int8,
        city_id -> Int4,
        disk_type_id -> Int4,
        tariff_id -> Int4,
        operating_system_id -> Int4,
        billed_until -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    /// How documents are numbered. Each holds until the next of its kind, like a price.
    number_patterns (kind, valid_from) {
        kind -> Text,
        valid_from -> Timestamptz,
        pattern -> Text,
    }
}

diesel::table! {
    /// The receivable account by invoice, where not zero. Only the trigger below writes it.
    open_invoices (client_id, invoice) {
        client_id -> Int8,
        invoice -> Text,
        amount_due -> Numeric,
    }
}

diesel::table! {
    /// As imported, so that importing one again adds nothing.
    opening_balances (client_id) {
        client_id -> Int8,
        balance -> Numeric,
    }
}

diesel::table! {
    operating_systems (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// Orders that wait for the platform. One bills nothing until it becomes a service.
    orders (id) {
        id -> Int8,
        owner_id -> Int8,
        #[sql_name = "ref"]
        ref_ -> Text,
        kind -> Text,
        city_id -> Int4,
        /// The configuration as it was asked for.
        wanted -> Jsonb,
        /// The same, with what its plan supplies.
        size -> Jsonb,
        ordered_at -> Timestamptz,
        expires_at -> Timestamptz,
        state -> Text,
        ended_at -> Nullable<Timestamptz>,
        failure -> Nullable<Text>,
        /// The code that came with it. A pending order counts as a use.
        promotion_id -> Nullable<Int4>,
    }
}

diesel::table! {
    /// Outages, and with `announced_at` maintenance, during which no outage counts.
    outages (serial) {
        serial -> Int8,
        id -> Text,
        starts_at -> Timestamptz,
        ends_at -> Timestamptz,
        announced_at -> Nullable<Timestamptz>,
        city_id -> Nullable<Int4>,
        service_ids -> Nullable<Array<Nullable<Int8>>>,
        /// The next close of every bucket, in order, since it can touch any client.
        recorded_in -> Array<Nullable<Int4>>,
        voided_in -> Nullable<Array<Nullable<Int4>>>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// Services that the platform was asked to stop, while the price stays above their bid.
    outbids (client_id, service_id) {
        client_id -> Int8,
        service_id -> Int8,
        asked_at -> Timestamptz,
        /// False once someone has asked for a stop themselves.
        may_restart -> Bool,
    }
}

diesel::table! {
    /// What an agreement can apply to, the most specific first.
    party_kinds (rank) {
        rank -> Int4,
        name -> Text,
    }
}

diesel::table! {
    payments (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        method -> Text,
        /// The gateway's id of the charge, or the bank statement's reference.
        reference -> Text,
        received_on -> Date,
        amount -> Numeric,
        /// Set where staff took a transfer back into suspense.
        unmatched_because -> Nullable<Text>,
        gateway -> Nullable<Text>,
        /// False in a test mode. Null for a transfer, and where it was not recorded.
        is_live -> Nullable<Bool>,
    }
}

diesel::table! {
    /// The OpenStack flavor whose machines get a plan, each until the next. Null for none.
    plan_flavors (item_id, valid_from) {
        item_id -> Int4,
        valid_from -> Timestamptz,
        flavor -> Nullable<Text>,
    }
}

diesel::table! {
    /// A configuration that is sold at a price of its own. Each service copies it.
    plans (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
        kind -> Text,
        months -> Nullable<Int4>,
        disk_type_id -> Nullable<Int4>,
        tariff_id -> Nullable<Int4>,
        capacity_gb -> Nullable<Numeric>,
        vcpus -> Nullable<Int4>,
        ram_gb -> Nullable<Numeric>,
        /// Null on a VPS lets the order choose.
        operating_system_id -> Nullable<Int4>,
        gpus -> Nullable<Text>,
        backend_id -> Nullable<Int4>,
        max_instances -> Nullable<Int4>,
        /// Paid `ahead` for a term, or in arrears at its `hourly` price or the `spot` price.
        billing -> Text,
    }
}

diesel::table! {
    policies (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// Each holds until the next of its policy.
    policy_versions (item_id, valid_from) {
        item_id -> Int4,
        valid_from -> Timestamptz,
        /// Null where only a policy that it extends changed.
        stated_source -> Nullable<Text>,
        /// The policies that it extends, and then its own text.
        full_source -> Text,
        /// Its compiled form, in the schema compiled_policies.
        function_name -> Text,
        value_names -> Array<Nullable<Text>>,
        price_names -> Array<Nullable<Text>>,
    }
}

diesel::table! {
    /// How full a client has been told that a pool is.
    pool_notices (client_id, id) {
        client_id -> Int8,
        pool_id -> Int4,
        /// Set on the anniversary cycle, where each service is a pool of its own.
        service_id -> Nullable<Int8>,
        period_start -> Date,
        percent -> Int4,
        id -> Int8,
    }
}

diesel::table! {
    /// Windows worked out ahead: where a list starts or stops holding.
    price_list_edges (price_list_id, valid_from) {
        price_list_id -> Int4,
        valid_from -> Timestamptz,
        holds -> Bool,
    }
}

diesel::table! {
    /// What a list overrides and when it holds, each until the next.
    price_list_versions (price_list_id, valid_from) {
        price_list_id -> Int4,
        valid_from -> Timestamptz,
        overrides_id -> Int4,
        /// Pairs of cron lines. With none, the list always holds.
        windows -> Jsonb,
    }
}

diesel::table! {
    price_lists (id) {
        id -> Int4,
        name -> Text,
        added_at -> Timestamptz,
    }
}

diesel::table! {
    /// All that a list states at each of its dates, so that rating needs one lookup.
    price_sheets (price_list_id, valid_from) {
        price_list_id -> Int4,
        valid_from -> Timestamptz,
        /// Each key is an item's id and a term. The triggers below write it.
        prices -> Jsonb,
    }
}

diesel::table! {
    /// What each section of the catalog can state.
    price_terms (section, term) {
        section -> Text,
        term -> Text,
        unstated_value -> Numeric,
        is_secret -> Bool,
    }
}

diesel::table! {
    /// Every price and dated setting. Each holds until the next of its list, item and term.
    prices (price_list_id, item_id, term, valid_from) {
        price_list_id -> Int4,
        item_id -> Int4,
        section -> Text,
        /// One that starts with $ is a price that a meter's policy reads.
        term -> Text,
        term_family -> Text,
        valid_from -> Timestamptz,
        /// Null inherits again. For `tiers`, their number; for `tier_mode`, 1 is volume; for `policy`, its id or 0.
        value -> Nullable<Numeric>,
        tiers -> Nullable<Jsonb>,
    }
}

diesel::table! {
    /// The project that a service is in now.
    project_services (client_id, service_id) {
        client_id -> Int8,
        service_id -> Int8,
        project_id -> Int8,
    }
}

diesel::table! {
    /// How a client groups their services. No price depends on it, so it has no date.
    projects (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        name -> Text,
        monthly_budget -> Nullable<Numeric>,
        /// The month in which the client was last told that it reached its budget.
        over_budget_in -> Nullable<Date>,
    }
}

diesel::table! {
    /// What entering a code gives, each until the next. Null sets no limit.
    promotion_versions (promotion_id, valid_from) {
        promotion_id -> Int4,
        valid_from -> Timestamptz,
        credit -> Nullable<Numeric>,
        credit_months -> Nullable<Int4>,
        discount_percent -> Nullable<Numeric>,
        months -> Nullable<Int4>,
        plan_ids -> Nullable<Array<Nullable<Int4>>>,
        max_uses -> Nullable<Int4>,
        until -> Nullable<Timestamptz>,
        new_clients_only -> Bool,
        retired -> Bool,
    }
}

diesel::table! {
    /// Codes that clients enter for credit or a discount.
    promotions (id) {
        id -> Int4,
        code -> Text,
        /// It has no terms. A discount's line needs an agreement to belong to.
        agreement_id -> Int4,
    }
}

diesel::table! {
    quotes (client_id, id) {
        client_id -> Int8,
        id -> Text,
        service_id -> Int8,
        service_class_id -> Int4,
        /// Null for as soon as it is accepted.
        starts_at -> Nullable<Timestamptz>,
        list_price -> Numeric,
        /// The monthly price on offer, or once accepted the one agreed.
        price -> Numeric,
        created_at -> Timestamptz,
        expires_at -> Timestamptz,
        rounds_used -> Int4,
        accepted_at -> Nullable<Timestamptz>,
    }
}

diesel::table! {
    /// Sign-ins and mailed links, by email and by network address, for throttling.
    recent_tries (subject, at) {
        subject -> Text,
        at -> Timestamptz,
    }
}

diesel::table! {
    /// What an hour's policy records came to. Each hour that has any has a row.
    record_sums (client_id, service_id, meter_id, hour) {
        client_id -> Int8,
        service_id -> Int8,
        meter_id -> Int4,
        hour -> Timestamptz,
        first_at -> Timestamptz,
        last_at -> Timestamptz,
        records -> Int8,
        /// A digest of the policy and prices behind the amount, if all had the same.
        terms -> Nullable<Uuid>,
        amount -> Nullable<Numeric>,
    }
}

diesel::table! {
    /// Each stands in for the code of an authenticator app, once.
    recovery_codes (user_id, code_hash) {
        user_id -> Int8,
        code_hash -> Bytea,
    }
}

diesel::table! {
    /// Each use of a code, with its own copy of what it gave.
    redemptions (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        promotion_id -> Int4,
        /// The service that was ordered with it. Null where it is for the client.
        service_id -> Nullable<Int8>,
        redeemed_at -> Timestamptz,
        credit -> Nullable<Numeric>,
        discount_percent -> Nullable<Numeric>,
        discount_until -> Nullable<Timestamptz>,
        plan_ids -> Nullable<Array<Nullable<Int4>>>,
        recorded_in -> Int4,
    }
}

diesel::table! {
    refunds (client_id, key) {
        client_id -> Int8,
        key -> Text,
        /// Null for a refund by transfer of credit that no payment brought.
        payment_id -> Nullable<Int8>,
        started_at -> Timestamptz,
        amount -> Numeric,
        reason -> Text,
        state -> Text,
    }
}

diesel::table! {
    /// While it has a row, no mail, charge or webhook is sent.
    rehearsal (last_real_invoice_id) {
        last_real_invoice_id -> Int8,
    }
}

diesel::table! {
    /// Invoices that were credited whole, and issued again with corrected details.
    reissues (client_id, invoice) {
        client_id -> Int8,
        invoice -> Text,
        credit_note -> Text,
        replacement -> Text,
        /// The replacement's id, which dates the reissue among other documents.
        replacement_id -> Int8,
        /// The invoice that began the chain, if replacements are reissued too.
        first_invoice -> Text,
        reason -> Text,
        buyer_country -> Text,
        buyer_vat_id -> Nullable<Text>,
        buyer_vat_id_state -> Text,
        /// The ends of the periods that are now taxed by the buyer's status in this row, their corrections too.
        retaxed_periods -> Array<Nullable<Date>>,
    }
}

diesel::table! {
    reminders (client_id, invoice, step) {
        client_id -> Int8,
        invoice -> Text,
        step -> Int4,
        sent_on -> Date,
    }
}

diesel::table! {
    /// Secrets that Tarifa generates for itself.
    secrets (name) {
        name -> Text,
        value -> Text,
    }
}

diesel::table! {
    /// The provider's own details. Each holds until the next of its key, like a price.
    seller_details (key, valid_from) {
        key -> Text,
        valid_from -> Timestamptz,
        /// Empty where a detail was removed.
        value -> Text,
        country -> Nullable<Text>,
    }
}

diesel::table! {
    /// Each mail, with the outcome of its latest try. Its text is not kept.
    sent_mail (id) {
        id -> Text,
        user_id -> Nullable<Int8>,
        email -> Text,
        subject -> Text,
        invoice -> Nullable<Text>,
        service -> Nullable<Text>,
        at -> Timestamptz,
        failure -> Nullable<Text>,
        /// The client on whose timeline it stands.
        owner_id -> Nullable<Int8>,
    }
}

diesel::table! {
    service_classes (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// The meters that each service has ever reported.
    service_meters (client_id, service_id, meter_id) {
        client_id -> Int8,
        service_id -> Int8,
        meter_id -> Int4,
    }
}

diesel::table! {
    /// Keeps refs unique across clients, which no per-client key can.
    service_refs (service_id) {
        service_id -> Int8,
        client_id -> Int8,
        #[sql_name = "ref"]
        ref_ -> Text,
    }
}

diesel::table! {
    /// What a ref names for its whole life. Its size is in configurations.
    services (client_id, id) {
        client_id -> Int8,
        id -> Int8,
        kind -> Text,
        city_id -> Int4,
        started_at -> Timestamptz,
        /// Another system billed the time before this.
        billed_until -> Nullable<Timestamptz>,
        recorded_in -> Int4,
    }
}

diesel::table! {
    /// What is billed. Triggers rebuild it from imported sessions, starts and stops.
    sessions (client_id, service_id, opened_at) {
        client_id -> Int8,
        service_id -> Int8,
        opened_at -> Timestamptz,
        closed_at -> Nullable<Timestamptz>,
        /// `import` or `stop`; or, where the stop is lost, `running_list` or `next_session`.
        closed_by -> Nullable<Text>,
    }
}

diesel::table! {
    /// Links by which a storefront sends a customer to the account pages. Each works once.
    sign_in_links (token_hash) {
        token_hash -> Bytea,
        user_id -> Int8,
        destination -> Text,
        expires_at -> Timestamptz,
        owner_id -> Int8,
    }
}

diesel::table! {
    sign_ins (token_hash) {
        token_hash -> Bytea,
        user_id -> Int8,
        expires_at -> Timestamptz,
        /// The client that the user has switched to.
        owner_id -> Nullable<Int8>,
        /// A storefront vouched for it, so it reaches no other client of that user.
        is_pinned -> Bool,
    }
}

diesel::table! {
    /// Ed25519 keys for evidence. Only the one in use keeps its secret.
    signing_keys (id) {
        id -> Int4,
        public_key -> Text,
        secret -> Nullable<Bytea>,
        created_at -> Timestamptz,
    }
}

diesel::table! {
    /// Gaps that staff made. Each number is also in invoice_numbers, for client 0.
    skipped_numbers (prefix, first_counter) {
        prefix -> Text,
        first_counter -> Int4,
        last_counter -> Int4,
        skipped_at -> Timestamptz,
        reason -> Text,
    }
}

diesel::table! {
    /// The price of an hour on a spot plan in a city, each until the next.
    spot_prices (serial) {
        serial -> Int8,
        plan_id -> Int4,
        city_id -> Int4,
        at -> Timestamptz,
        price -> Numeric,
        /// The next close of every bucket, in order, since it can touch any client.
        recorded_in -> Array<Nullable<Int4>>,
        voided_in -> Nullable<Array<Nullable<Int4>>>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    staff (id) {
        id -> Int8,
        role -> Text,
    }
}

diesel::table! {
    /// A storage service, or an instance's own storage.
    storage_configurations (client_id, configuration_id) {
        client_id -> Int8,
        configuration_id -> Int8,
        disk_type_id -> Int4,
        tariff_id -> Int4,
        capacity_gb -> Numeric,
    }
}

diesel::table! {
    tariffs (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    /// A client's country and VAT status, from -infinity, each until the next.
    tax_statuses (client_id, valid_from) {
        client_id -> Int8,
        valid_from -> Timestamptz,
        country -> Text,
        vat_id -> Nullable<Text>,
        vat_id_state -> Text,
        /// Who checked the id, and how.
        vat_id_check -> Nullable<Text>,
        /// The client's name when VIES answered. Another name is checked again.
        checked_name -> Nullable<Text>,
    }
}

diesel::table! {
    /// An allowance of traffic that all of a client's services on its tariffs share.
    traffic_pools (id) {
        id -> Int4,
        section -> Text,
        name -> Text,
    }
}

diesel::table! {
    transfers (client_id, service_id, id) {
        client_id -> Int8,
        service_id -> Int8,
        id -> Text,
        at -> Timestamptz,
        direction -> Text,
        bytes -> Int8,
        file_name -> Nullable<Text>,
        recorded_in -> Int4,
        voided_in -> Nullable<Int4>,
        voided_at -> Nullable<Timestamptz>,
        void_reason -> Nullable<Text>,
    }
}

diesel::table! {
    /// While it has a row, only staff issue documents: their numbers may be in use.
    unconfirmed_restores (restored_at) {
        restored_at -> Timestamptz,
    }
}

diesel::table! {
    /// Files between their preview and their import.
    uploads (digest) {
        digest -> Text,
        content -> Bytea,
        at -> Timestamptz,
    }
}

diesel::table! {
    /// Everyone who can sign in: staff, and the users of clients.
    users (id) {
        id -> Int8,
        email -> Text,
        /// Argon2id, or an imported bcrypt hash until its first sign-in.
        password_hash -> Nullable<Text>,
        totp_secret -> Nullable<Bytea>,
        totp_step -> Int8,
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
    vps_configurations (client_id, configuration_id) {
        client_id -> Int8,
        configuration_id -> Int8,
        kind -> Text,
        vcpus -> Int4,
        ram_gb -> Numeric,
        operating_system_id -> Int4,
        /// Seals vps_gpus, so that none can be added later.
        gpu_count -> Int4,
    }
}

diesel::table! {
    vps_gpus (client_id, configuration_id, gpu_id) {
        client_id -> Int8,
        configuration_id -> Int8,
        gpu_id -> Int4,
        quantity -> Int4,
    }
}

diesel::table! {
    /// Clients that a close passed over, until one bills them.
    waiting_invoices (client_id) {
        client_id -> Int8,
        until -> Date,
        reason -> Text,
    }
}

diesel::table! {
    /// Addresses that are told of every change. The secret signs, so it cannot be a hash.
    webhooks (id) {
        id -> Int4,
        url -> Text,
        secret -> Text,
        created_at -> Timestamptz,
        removed_at -> Nullable<Timestamptz>,
        /// It asked us to wait, or did not answer. Nothing is sent to it until then.
        paused_until -> Nullable<Timestamptz>,
        /// It was removed because it answered 410 Gone.
        is_gone -> Bool,
        /// The types of message that it is sent. Null for all, those of later releases too.
        types -> Nullable<Array<Nullable<Text>>>,
    }
}

diesel::table! {
    /// One row: how far ahead price_list_edges reaches.
    window_horizon (until) {
        until -> Timestamptz,
    }
}

diesel::joinable!(addon_switches -> addons (addon_id));
diesel::joinable!(agreement_parties -> party_kinds (rank));
diesel::joinable!(agreement_versions -> agreements (agreement_id));
diesel::joinable!(agreement_versions -> price_lists (price_list_id));
diesel::joinable!(agreement_versions -> service_classes (service_class_id));
diesel::joinable!(api_answers -> api_keys (api_key_id));
diesel::joinable!(api_keys -> clients (owner_id));
diesel::joinable!(api_keys -> meters (meter_id));
diesel::joinable!(api_keys -> service_refs (service_id));
diesel::joinable!(api_keys -> users (created_by));
diesel::joinable!(app_configurations -> backends (backend_id));
diesel::joinable!(bank_entries -> bank_statements (statement_id));
diesel::joinable!(bank_receipts -> bank_entries (entry_id));
diesel::joinable!(bank_receipts -> clients (payer_id));
diesel::joinable!(bank_sightings -> bank_statements (statement_id));
diesel::joinable!(billed_terms -> agreements (discount_agreement_id));
diesel::joinable!(charge_attempts -> clients (client_id));
diesel::joinable!(cities -> countries (country));
diesel::joinable!(city_loads -> cities (city_id));
diesel::joinable!(client_users -> clients (owner_id));
diesel::joinable!(client_users -> users (user_id));
diesel::joinable!(credit_cards -> clients (client_id));
diesel::joinable!(credit_watches -> clients (client_id));
diesel::joinable!(deliveries -> webhooks (webhook_id));
diesel::joinable!(direct_debits -> bank_receipts (receipt));
diesel::joinable!(direct_debits -> debit_files (file_id));
diesel::joinable!(direct_debits -> mandates (mandate));
diesel::joinable!(earlier_rules -> clients (client_id));
diesel::joinable!(eu_vat_area -> countries (country));
diesel::joinable!(former_client_emails -> clients (client_id));
diesel::joinable!(former_client_users -> clients (client_id));
diesel::joinable!(former_client_users -> users (user_id));
diesel::joinable!(former_emails -> users (user_id));
diesel::joinable!(gateway_customers -> clients (payer_id));
diesel::joinable!(grants -> clients (client_id));
diesel::joinable!(holds -> clients (client_id));
diesel::joinable!(invitations -> clients (owner_id));
diesel::joinable!(invitations -> users (invited_by));
diesel::joinable!(invoice_lines -> agreements (agreement_id));
diesel::joinable!(invoice_recipients -> clients (client_id));
diesel::joinable!(invoices -> clients (client_id));
diesel::joinable!(item_texts -> catalog_items (item_id));
diesel::joinable!(mailed_links -> users (new_email_of));
diesel::joinable!(mandates -> clients (payer_id));
diesel::joinable!(memberships -> clients (client_id));
diesel::joinable!(memberships -> groups (group_id));
diesel::joinable!(nova_projects -> cities (city_id));
diesel::joinable!(nova_projects -> clients (owner_id));
diesel::joinable!(nova_projects -> disk_types (disk_type_id));
diesel::joinable!(nova_projects -> operating_systems (operating_system_id));
diesel::joinable!(nova_projects -> tariffs (tariff_id));
diesel::joinable!(opening_balances -> clients (client_id));
diesel::joinable!(orders -> cities (city_id));
diesel::joinable!(orders -> clients (owner_id));
diesel::joinable!(orders -> promotions (promotion_id));
diesel::joinable!(outages -> cities (city_id));
diesel::joinable!(payments -> clients (client_id));
diesel::joinable!(plan_flavors -> plans (item_id));
diesel::joinable!(plans -> backends (backend_id));
diesel::joinable!(plans -> disk_types (disk_type_id));
diesel::joinable!(plans -> operating_systems (operating_system_id));
diesel::joinable!(plans -> tariffs (tariff_id));
diesel::joinable!(policy_versions -> policies (item_id));
diesel::joinable!(pool_notices -> clients (client_id));
diesel::joinable!(pool_notices -> traffic_pools (pool_id));
diesel::joinable!(price_list_edges -> price_lists (price_list_id));
diesel::joinable!(prices -> price_lists (price_list_id));
diesel::joinable!(projects -> clients (client_id));
diesel::joinable!(promotion_versions -> promotions (promotion_id));
diesel::joinable!(promotions -> agreements (agreement_id));
diesel::joinable!(quotes -> service_classes (service_class_id));
diesel::joinable!(recovery_codes -> users (user_id));
diesel::joinable!(redemptions -> clients (client_id));
diesel::joinable!(redemptions -> promotions (promotion_id));
diesel::joinable!(reissues -> countries (buyer_country));
diesel::joinable!(seller_details -> countries (country));
diesel::joinable!(sent_mail -> clients (owner_id));
diesel::joinable!(sent_mail -> users (user_id));
diesel::joinable!(service_meters -> meters (meter_id));
diesel::joinable!(service_refs -> clients (client_id));
diesel::joinable!(services -> cities (city_id));
diesel::joinable!(services -> clients (client_id));
diesel::joinable!(sign_in_links -> clients (owner_id));
diesel::joinable!(sign_in_links -> users (user_id));
diesel::joinable!(sign_ins -> clients (owner_id));
diesel::joinable!(sign_ins -> users (user_id));
diesel::joinable!(skipped_numbers -> invoice_series (prefix));
diesel::joinable!(spot_prices -> cities (city_id));
diesel::joinable!(spot_prices -> plans (plan_id));
diesel::joinable!(staff -> users (id));
diesel::joinable!(storage_configurations -> disk_types (disk_type_id));
diesel::joinable!(storage_configurations -> tariffs (tariff_id));
diesel::joinable!(tax_statuses -> clients (client_id));
diesel::joinable!(tax_statuses -> countries (country));
diesel::joinable!(vat_rates -> countries (country));
diesel::joinable!(vps_configurations -> operating_systems (operating_system_id));
diesel::joinable!(vps_gpus -> gpus (gpu_id));
diesel::joinable!(waiting_invoices -> clients (client_id));
