//! Every reason for which Tarifa says no.
//!
//! A variant's name, in snake case, is the `code` that the API gives, so a released one is never renamed.
//! SQL raises them with `refuse_with`, by that code.

use chrono::NaiveDate;
use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};

type Instant = chrono::DateTime<chrono::Utc>;

/// What sort of refusal it is. The edges choose a status by it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Category {
    Malformed,
    Unauthenticated,
    PaymentRequired,
    Forbidden,
    NotFound,
    WrongMethod,
    TimedOut,
    Conflict,
    TooLarge,
    UnsupportedMedia,
    /// The request is well formed, but a value or a rule of billing forbids it.
    Unprocessable,
    Throttled,
}

macro_rules! refusals {
    ($($category:ident {
        $($name:ident $({ $($value:ident: $kind:ty),+ })? => $english:literal,)+
    })+) => {
        #[derive(Clone, Debug, Serialize, Deserialize, strum::IntoStaticStr, strum::VariantNames)]
        #[serde(tag = "code", rename_all = "snake_case")]
        #[strum(serialize_all = "snake_case")]
        pub enum Refusal {
            $($($name $({ $($value: $kind),+ })?,)+)+
        }

        impl Refusal {
            /// The category and the English sentence of each variant, in the order of `VARIANTS`.
            pub const DESCRIPTIONS: &[(Category, &str)] = &[$($((Category::$category, $english),)+)+];

            pub fn category(&self) -> Category {
                match self {
                    $($(Self::$name { .. } => Category::$category,)+)+
                }
            }
        }

        impl std::fmt::Display for Refusal {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                match self {
                    $($(Self::$name $({ $($value),+ })? => write!(out, $english),)+)+
                }
            }
        }
    };
}

impl Refusal {
    pub fn code(&self) -> &'static str {
        self.into()
    }
}

refusals! {
    Malformed {
        MalformedRequest { cause: String } => "{cause}",
        MalformedEvent { cause: String } => "{cause}",
        UnknownParameter { name: String, known: String } =>
            "{name}: there is no such parameter here; there is: {known}",
    }
    Unauthenticated {
        MissingKey => "send an API key, as `Authorization: Bearer KEY`",
        InvalidKey => "this key is unknown or revoked",
    }
    PaymentRequired {
        TooLittleCredit { needed: Decimal, available: Decimal } =>
            "this needs {needed} of credit, and {available} is available",
        NoCreditLeft => "there is no credit left to run it on; add some under Billing",
        AccountNotActive { standing: String } => "the account is not active: its standing is {standing}",
    }
    Forbidden {
        NotAllowed => "that is not allowed",
        WrongScope { scopes: String } => "this needs a key with the scope {scopes}",
        OutsideAgentsReach { meter: String, service: String } => "this key reports only {meter} for {service}",
    }
    NotFound {
        NotFound => "there is nothing at this address",
        UnknownClient { client: String } => "no client has the email or id {client:?}",
        UnknownUser { email: String } => "nobody has the email {email:?}",
        NotAUser { email: String } => "{email} is no user of this client",
        UnknownService { service: String } => "no service has the ref {service:?}",
        UnknownProject { name: String } => "the client has no project {name:?}",
        UnknownInvoice { number: String } => "there is no invoice {number:?}",
        UnknownPayment { reference: String } =>
            "no client's payment has the reference {reference:?}, and it is no client's email",
        UnknownReceipt { reference: String } => "no bank receipt has the reference \"{reference}\"",
        UnknownDebit { id: String } => "no direct debit, and no file of them, has the id {id:?}",
        NoMandate => "the client has no mandate",
        UnknownCard => "there is no such card",
        UnknownHold => "the client has no hold with this id",
        UnknownQuote => "the service has no such quote",
        UnknownSession { opened_at: Instant } => "the service has no session opened at {opened_at}",
        UnknownTransfer { id: String } =>
            "the service has no imported transfer {id:?}; one that came as an event is voided as an event",
        UnknownEvent { source: String, id: String } =>
            "there is no such event from {source:?} with the id {id:?}, or it is void already",
        EventNotHeld => "that event is no longer held",
        UnknownResize { at: Instant } => "the service was not resized at {at}",
        NotCancelled => "the service is not cancelled",
        UnknownOutage => "there is no such outage, or it is void already",
        NoWaitingInvoice => "no invoice of this client is waiting",
        UnknownKey => "there is no such key in use",
        UnknownWebhook => "there is no such webhook",
        UnknownDelivery => "no webhook in use has such a delivery",
        UnknownReport { name: String, known: String } => "there is no report {name:?}; the reports are: {known}",
        UnknownPolicy { name: String, known: String } => "there is no policy {name:?}; there is: {known}",
        UnknownAgreement { name: String } => "there is no agreement {name:?}",
        NothingScheduled { at: Instant } => "no such price is scheduled to change at {at}",
        UnknownAccount { account: String } => "there is no account {account:?}; the report `accounts` lists them",
        UnknownLogin { role: String } => "there is no login {role}",
    }
    WrongMethod {
        WrongMethod => "this address takes another method",
    }
    TimedOut {
        SlowBody => "the body took over a minute to arrive",
    }
    Conflict {
        EmailTaken => "a user or a client already has this email",
        AlreadyAUser => "this person is a user of the client already",
        ExternalIdTaken => "another client has this external id",
        RefTaken => "a service has this ref",
        ProjectExists => "the client has a project of this name",
        HoldIdTaken { amount: Decimal } => "a hold of {amount} has this id",
        SpotPriceIsKnown { price: Decimal } =>
            "the price from that instant is stored as {price}; give a reason to replace it",
        HoldEnded => "the hold with this id has ended; use another id",
        OutageIdTaken => "another outage has this id; void it, and report this under a new one",
    }
    TooLarge {
        TooLarge { cause: String } => "{cause}",
    }
    UnsupportedMedia {
        NotCloudEvents => "send application/cloudevents+json, application/cloudevents-batch+json, \
            application/json, or an event in `ce-` headers",
    }
    Throttled {
        TooManyTries => "too many tries; wait a quarter of an hour",
    }
    // One value that cannot be used.
    Unprocessable {
        Required => "it must have a value",
        InvalidValue { cause: String } => "{cause}",
        NotAnEmail { cause: String } => "{cause}",
        NotANumber => "give a number, such as 12.50",
        NotAWholeNumber => "give a whole number",
        ImpossibleAmount { cause: String } => "{cause}",
        NotInList => "choose one from the list",
        OnlyWithStorage => "this needs some storage",
        TooLong { limit: i64 } => "it is over the limit of {limit} characters",
        OutOfRange { min: i64, max: i64 } => "it must be from {min} to {max}",
        NotWith { other: String } => "it cannot be given together with {other}",
        OnlyForProvider => "only the provider can choose this",
        InTheFuture => "it is over an hour ahead, so it cannot have happened yet",
        InThePast => "it cannot be in the past",
        EndsBeforeItStarts => "it must end after it starts",
        NotADate => "give a date, such as 2026-03-01",
        RangeTooLong { max_days: i64 } => "the range must be from 1 to {max_days} days",
        ReportHasNoDates => "this report has no column of dates",
        TooManyRows { limit: usize } => "that is over {limit} rows; ask for a shorter range or one service",
        TooManyDecimals { amount: Decimal } => "{amount} has more decimals than the currency",
        UnknownCountry { given: String } =>
            "{given:?} is not a two-letter ISO 3166 country code, or a country's English name",
        UnknownCity => "the catalog has no such city",
        UnknownMessageType { name: String } =>
            "{name:?} is no type of message, such as invoice.paid, and no family of them, such as invoice",
        NotAWebAddress => "it must be an http or https address",
        EmptyFile => "choose a file that is not empty",
        UploadExpired => "that file is over a day old; send it again",
        IdempotencyKeyReused => "it was used before, for another request",
        FormSentTwice => "this form was already sent and carried out, so nothing more was done",
    }
    // Signing in, staff and keys.
    Unprocessable {
        WrongCredentials => "that email, password and code do not match",
        WrongPassword => "the password or the code is wrong",
        WrongCode => "that is not the code for this secret",
        WeakPassword =>
            "a password needs 8 to 1,024 characters, among them a digit, an upper-case letter and a symbol",
        LinkExpired => "this link has expired or was already used; ask for a new one",
        AlreadySignedUp => "this email already has an account; sign in, or reset its password",
        SignUpNeedsCards => "signing up needs a card, and we take none; please ask us for an account",
        TermsNotAccepted => "the terms must be accepted",
        LastAdmin => "that is the last admin; make another one first",
        LastOwner => "that is the last owner; make another one first",
        NotAnOwner => "the account's email must be that of one of its owners",
        TooManyUsers { limit: i64 } => "a client can have {limit} users, those who are invited included",
        PersonNamesClient { client: String } =>
            "this is the email of the client {client}; give them another first, or erase the client",
        AmbiguousKey => "several keys have this name; give its id",
        AgentKeyScope => "a key for one service can only have the scope ingest",
        UnknownRecordMeter => "the catalog has no such meter of kind record",
        AmbiguousRecordMeter => "the catalog has several meters of kind record; name the meter",
    }
    // Clients and their accounts.
    Unprocessable {
        SuspendedForArrears => "the account is suspended until what is overdue is paid",
        SuspendedForCredit => "the account is suspended until it has credit again",
        SuspendedByStaff => "the account is suspended by staff",
        AccountClosing => "the services are cancelled. The account closes once its last invoice is issued and settled",
        AccountClosed => "this account is closed",
        ClientErased => "this client's personal data is erased",
        NeedsCard => "signing up is not finished: add a card under Billing",
        AlreadySuspended => "staff have already suspended this client",
        NotSuspended => "staff have not suspended this client; arrears end with a payment or a credit",
        LimitNeedsPostpaid => "only a postpaid client has a credit limit",
        InvalidVatId { cause: String } => "{cause}",
        NoVatId => "they have given no VAT id",
        VatIdWithoutDigit => "their VAT id has no digit, so it cannot be valid; store the right one first",
        VatIdChanged => "their id has changed since this page was loaded; load it again",
        OtherTaxStatusThen => "they had another country or VAT id at that time",
        LaterTaxStatus { later: Instant } => "the client has a later status, from {later}, which would undo this",
        AccountNotSettled => "the account must first be closed, billed and settled; \
            closing it again finishes that, or says what is left",
        OpenDispute => "they have an open dispute; answer it first",
        ClientIsStaff => "this person is also on the staff; take their role away first",
        CreditUnknown =>
            "the client's credit is not known: a line of their running bill has no price, or no VAT rate",
        HoldTooLong => "it must be within the next 31 days",
        IncompleteTopUp => "an automatic top-up needs both a threshold and an amount",
        TopUpNeedsCard => "add a card first",
        LastCard => "the last card goes only when the account is closed",
    }
    // Services and their usage.
    Unprocessable {
        ImpossibleOrder { cause: String } => "{cause}",
        ImpossibleResize { cause: String } => "the service cannot be resized: {cause}",
        ImpossibleAddon { cause: String } => "the add-on cannot be switched: {cause}",
        NotOnSpot => "only a service on a spot plan has a bid",
        Outbid { price: Decimal, max_bid: Decimal } =>
            "the spot price of {price} is above the bid of {max_bid}; raise the bid, or wait",
        NoSpotPrice => "there is no spot price for this plan in this city yet",
        OrderPending { service: String } => "{service} is still a pending order",
        OrderEnded { state: String } => "this order is no longer pending: its state is {state}",
        NotPending => "that is a service, and no pending order; cancel it to end it",
        BeforeTheOrder => "it cannot be before the order was placed",
        OnlyIfPending => "only a pending order has this",
        BadServiceName => "use up to 50 letters, digits, dots and dashes",
        NotRunningNow => "the service would not be running now",
        NotAnInstance => "only a VPS or an APP starts and stops",
        ServiceCancelled => "this service is cancelled",
        AlreadyCancelled { at: Instant } => "it is already cancelled, at {at}",
        CancelledByProvider => "we have cancelled this service, so only our staff can undo that",
        ShorterTerm => "only our staff can move a service to a shorter term, or off its plan",
        BeforeFirstRenewal => "until its next renewal, only our staff can change this service",
        StandalonePlan => "one of these plans stands alone, so order it as a service of its own",
        NoTerm => "it is not on a plan, so it has no term",
        NothingToAmend => "give the right value, or void it",
        OutsideServiceLife { cause: String } => "{cause}",
        SessionsOverlap { other: Instant } =>
            "sessions never overlap, and this one would overlap the one opened at {other}",
        ReasonRequired => "voiding needs a reason",
        MaintenanceAnnouncedLate => "maintenance must be announced before it starts",
        CityOrServices => "name a city or some services, and not both",
        NegotiationNeedsActiveAccount => "only an active account can negotiate",
        CancelledByThen => "the service is cancelled by then",
        LaterTermsAgreed => "the service has terms agreed from a later time; start after those",
        ClassNotOnOffer => "no such class is on offer for this service",
        QuoteAccepted => "this quote is accepted; ask for another to negotiate again",
        QuoteExpired => "this quote has expired; ask for another",
        NoRoundLeft => "no round is left; the price on offer can still be accepted",
        OtherTermsAgreed => "staff have agreed other terms for this service; please ask them",
    }
    // Promotions.
    Unprocessable {
        UnknownCode => "there is no such code",
        CodeAlreadyUsed => "this client has used this code already",
        CodeHasEnded => "this code can no longer be used",
        CodeForNewClients => "this code is only for new clients",
        CodeForOtherPlans { plans: String } => "this code is only for an order of: {plans}",
    }
    // Documents.
    Unprocessable {
        CloseInTheFuture { until: NaiveDate, today: NaiveDate } =>
            "{until} is in the future: today is {today}, and periods are billed once they have ended",
        NoVatRate { country: String } => "the catalog has no VAT rate for {country}",
        AmountOrLine => "give an amount or a line, not both",
        CreditNoteCredited => "a credit note cannot be credited, unless a charge stands on it",
        CarriedOver => "its VAT was booked by another system; write it off, or grant credit",
        CreditExceedsInvoice { left: Decimal, number: String } => "only {left} of {number} is left to credit",
        LineAlreadyCredited => "that line is already credited",
        LineExceedsInvoice { cost: Decimal, left: Decimal } =>
            "that line cost {cost} before VAT, and only {left} with VAT is left to credit",
        UnknownCharge { number: String } => "{number} has no such charge",
        NothingDue { number: String } => "nothing is due on {number}",
        NotReissuable => "only an invoice that Tarifa issued for a positive amount can be reissued",
        Reissued { number: String, replacement: String } => "{number} was reissued; use {replacement}",
        VatIsShared { number: String, other: String } => "the VAT of {number} cannot change, since {other} \
            shares charges with it; reissue it with its VAT kept, or credit it and charge anew",
        AlreadyContested => "this line has been contested already, or there is no such line",
        DisputeSettled => "this dispute is settled already, or there is none",
        DetailsMissing { client: String, format: String, missing: String } =>
            "invoices for {client} as {format} need these details: {missing}",
        TooManyEmails { limit: i64 } => "invoices can go to {limit} further addresses",
        NoSeller => "the catalog has no seller yet, and an invoice needs one",
        NoXml { cause: String } => "{cause}",
        NothingToSkip { next: i64 } => "the next is already {next}, so there is nothing to skip",
        GapTooLong { limit: i64 } => "at most {limit} numbers can be skipped at once",
        SeriesHasBegun => "that series has begun, and can have no gap unless you give a reason",
        NumberTaken { number: String, counter: i64 } =>
            "{number} is taken, so this series cannot start at {counter}",
    }
    // Payments.
    Unprocessable {
        GrantExpiresInThePast => "the grant must expire in the future",
        ReceiptNotInSuspense => "that receipt is not in suspense; unmatch it first",
        ReceiptInSuspense => "that receipt is already in suspense",
        ReceiptIsSplit => "that receipt is split; match or void its parts",
        ReceiptWasReturned => "that direct debit was returned, so its money is out of the books already",
        PartsExceedReceipt { amount: Decimal } => "the parts add up to more than the receipt's {amount}",
        PaymentWasRefunded => "part of that payment was refunded, by its reference or from the client's credit, \
            so it cannot be unmatched or voided",
        AmbiguousPayment { reference: String } =>
            "both a card payment and a transfer have the reference {reference:?}",
        RefundExceedsPayment { left: Decimal } => "only {left} of that payment is left to refund",
        RefundExceedsCredit { credit: Decimal } =>
            "the client has only {credit} of credit; to refund an invoice, issue a credit note first",
        RefundTooFine { amount: Decimal } => "a card cannot be sent exactly {amount}; round it down",
        BelowMinimumCharge { minimum: Decimal, currency: String } =>
            "the smallest payment by card is {minimum} {currency}",
        NothingToCollect => "nothing was charged: too little is due, or they have no card",
        CardDeclined { cause: String } => "the charge failed: {cause}",
        CardNotTried { cause: String } => "the card was not tried: {cause}",
        CardNeedsHolder => "the card's bank wants its holder, who is mailed a link",
        InRehearsal => "this is a rehearsal, so no card is charged, added or refunded",
        GatewayRefused { cause: String } => "{cause}",
    }
    // Direct debits.
    Unprocessable {
        NoCreditor => "direct debit needs books in euros, and the seller's `iban` and `creditor_id`",
        NotAnIban { cause: String } => "{cause}",
        MandateNotAccepted => "the mandate must be accepted",
        TooLittleNotice { earliest: NaiveDate } => "payers must be told ahead, so the earliest day is {earliest}",
        DebitTooFarAhead { latest: NaiveDate } => "banks do not take a file that far ahead; the latest day is {latest}",
        NothingToDebit { day: NaiveDate } => "no invoice under a mandate is due by {day} and in no file yet",
        RestoreNotConfirmed => "a backup was restored, and a file made since may hold the same invoices; \
            import the statements since then, and confirm the restore",
        DebitInRehearsal => "this is a rehearsal, so no direct debit is made",
        DebitNotUnderWay => "nothing of that is under way any more",
        DebitFileWithdrawn => "every debit of this file is withdrawn",
        DebitsDoNotAddUp { expected: Decimal } => "that file's debits add up to {expected}; \
            withdraw those that the bank rejected, or split the receipt by hand",
        DebitRecordedByHand { reference: String } => "{reference} was recorded by hand as one of that file's debits, \
            and this sum would count it again; void it first",
        DebitNotCollected => "only a collected debit can come back; import the statement that credits it, \
            or withdraw it if the bank rejected it",
        ReturnOutOfRange { earliest: NaiveDate } => "the day of the return must lie between {earliest} and today",
        InvoiceIsDebited { number: String } => "{number} is being collected by direct debit",
    }
    // The books.
    Unprocessable {
        LockInTheFuture { today: NaiveDate } =>
            "only days that have ended can be locked, so give {today} at the latest",
        AlreadyLocked { until: NaiveDate } => "the books are already locked until {until}; only an admin unlocks them",
        WriteOffDate { earliest: NaiveDate } =>
            "a write-off of this invoice must be dated from {earliest} to today, as earlier days are locked \
            or had another amount due",
        NotLocked => "that day is not locked",
        ReportHasNoHistory { dated: String } =>
            "this report shows only the present; these can be read as of a day: {dated}",
        MonthHasNotBegun => "that month has not begun",
    }
    // The catalog.
    Unprocessable {
        NoCatalog => "there is no catalog yet, so no currency",
        NameTaken => "this exists already; change it from the catalog's list",
        AlreadyInForce => "those prices are in force already; state the right ones from that time instead",
        ClosedPeriod { cause: String } => "{cause}",
        AgreementsClash { cause: String } => "{cause}",
        LowersBilledTerm { terms: String } => "{terms}. A billed term keeps its price: \
            start this change after the term began, and credit the difference",
        BadCatalogValue { line: u64, column: u64, setting: String, value: String, cause: String } =>
            "line {line}, column {column}, {setting} {value:?}: {cause}",
    }
    // The readers of files write their own account of a fault, with its position, for the file's author.
    Unprocessable {
        BadFile { cause: String } => "{cause}",
        BadCatalog { cause: String } => "{cause}",
        BadPolicy { cause: String } => "{cause}",
        BadWorkload { cause: String } => "{cause}",
        BadEvidence { cause: String } => "{cause}",
        BadSetting { cause: String } => "{cause}",
        BadBackup { cause: String } => "{cause}",
    }
    // What only an operator meets, at the command line or in a job's log.
    Unprocessable {
        RehearsalIssuedInvoices { count: i64 } =>
            "documents issued in this rehearsal: {count}. They would be charged and chased",
        UnsuitableDatabase { cause: String } => "{cause}",
        Failed { cause: String } => "{cause}",
    }
    // A trigger or a constraint stopped what nothing above had.
    Unprocessable {
        RuleBroken { cause: String } => "{cause}",
    }
}
