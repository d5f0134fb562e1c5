//! The types of webhook message. `sql/` writes many of them, under the same names.

#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    strum::Display,
    strum::EnumString,
    strum::IntoStaticStr,
    strum::VariantArray,
    strum::EnumMessage,
)]
pub enum MessageType {
    /// A service is ordered. With `pending`, it waits for you to activate it or to report that it failed.
    #[strum(serialize = "service.ordered")]
    ServiceOrdered,
    /// A pending order is ready, and is billed from `at`.
    #[strum(serialize = "service.activated")]
    ServiceActivated,
    /// A pending order has failed.
    #[strum(serialize = "service.failed")]
    ServiceFailed,
    /// A pending order was not activated in time. Remove whatever was made for it.
    #[strum(serialize = "service.expired")]
    ServiceExpired,
    /// A service has a new size from `at`.
    #[strum(serialize = "service.resized")]
    ServiceResized,
    /// The resize that was announced for `at` is off, and `size` is what holds then.
    #[strum(serialize = "service.resize_voided")]
    ServiceResizeVoided,
    /// A service, or a pending order, ends at `at`. A later message replaces an earlier one.
    #[strum(serialize = "service.cancelled")]
    ServiceCancelled,
    /// The cancellation that was announced for `at` is off.
    #[strum(serialize = "service.cancellation_voided")]
    ServiceCancellationVoided,
    /// A service has these `addons` from `at`.
    #[strum(serialize = "service.addons_changed")]
    ServiceAddonsChanged,
    /// A service on a spot plan has this `max_bid` from `at`.
    #[strum(serialize = "service.bid_changed")]
    ServiceBidChanged,
    /// Start this VPS or APP.
    #[strum(serialize = "service.start_requested")]
    ServiceStartRequested,
    /// Stop this VPS or APP.
    #[strum(serialize = "service.stop_requested")]
    ServiceStopRequested,
    /// A client is suspended, for arrears, for lack of credit or by staff.
    #[strum(serialize = "client.suspended")]
    ClientSuspended,
    /// The last cause of a suspension has ended.
    #[strum(serialize = "client.resumed")]
    ClientResumed,
    /// A client has a new email.
    #[strum(serialize = "client.email_changed")]
    ClientEmailChanged,
    /// An invoice or a credit note is issued.
    #[strum(serialize = "invoice.issued")]
    InvoiceIssued,
    /// Nothing is left due on an invoice.
    #[strum(serialize = "invoice.paid")]
    InvoicePaid,
    /// A client's payment is booked, by card or by bank.
    #[strum(serialize = "payment.received")]
    PaymentReceived,
    /// This much of a payment is taken back: staff have unmatched or voided it, or the card's bank has charged it back.
    #[strum(serialize = "payment.reversed")]
    PaymentReversed,
    /// A chargeback is won, and this much of the payment counts again.
    #[strum(serialize = "payment.restored")]
    PaymentRestored,
    /// Money has gone back to a client.
    #[strum(serialize = "refund.succeeded")]
    RefundSucceeded,
    /// A refund to a card has failed, and the money is the client's credit again.
    #[strum(serialize = "refund.failed")]
    RefundFailed,
    /// A client's credit has fallen below the level at which they are alerted.
    #[strum(serialize = "credit.low")]
    CreditLow,
    /// A client who is prepaid, or has a limit, has used more than their credit.
    #[strum(serialize = "credit.exhausted")]
    CreditExhausted,
    /// A client has used 80% of a pool's traffic for the period, or all of it.
    #[strum(serialize = "pool.filling")]
    PoolFilling,
    /// A client has used a promotion's code.
    #[strum(serialize = "promotion.redeemed")]
    PromotionRedeemed,
}

impl MessageType {
    /// The part of its name before the dot.
    pub fn family(self) -> &'static str {
        <&str>::from(self).split('.').next().unwrap_or_default()
    }
}
