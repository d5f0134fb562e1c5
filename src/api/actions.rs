//! The routes that only run an action. Its struct is the body, its output is the answer, and its comment is the
//! description in OpenAPI.

use rocket::http::Method::{self, Delete, Patch, Post};
use rocket::http::Status;
use serde::Serialize;
use serde::de::DeserializeOwned;
use utoipa::ToSchema;

use super::body;
use super::call::{Answer, Call, Result};
use super::document::Shape;
use super::endpoint::Endpoint;
use crate::actions::{
    Action, access, books, catalog, clients, invoices, operations, payments, services, usage,
};

pub struct ActionRoute {
    /// Generated clients name their functions after it, so a released one never changes.
    pub id: &'static str,
    pub method: Method,
    pub path: String,
    pub status: Status,
    pub endpoint: Endpoint,
    pub input: fn() -> Shape,
    pub output: fn() -> Shape,
}

pub fn all() -> Vec<ActionRoute> {
    [on_clients(), on_services(), on_usage(), on_money(), on_the_installation()]
        .into_iter()
        .flatten()
        .collect()
}

fn on_clients() -> Vec<ActionRoute> {
    use clients::*;
    vec![
        create::<AddClient>("create_client", "/clients"),
        route::<ChangeClient, 200>("change_client", Patch, "/clients/{email}"),
        post::<ChangeEmail>("change_email", "/clients/{email}/email"),
        post::<InviteClient>("invite_client", "/clients/{email}/invite"),
        create::<access::CreateSignInLink>("create_sign_in_link", "/clients/{email}/sign-in-links"),
        post::<RecordVatCheck>("record_vat_check", "/clients/{email}/vat-checks"),
        post::<SuspendClient>("suspend_client", "/clients/{email}/suspend"),
        post::<ResumeClient>("resume_client", "/clients/{email}/resume"),
        post::<StopCharging>("stop_charging", "/clients/{email}/stop-charging"),
        post::<AllowCharging>("allow_charging", "/clients/{email}/allow-charging"),
        post::<SetCreditAlerts>("set_credit_alerts", "/clients/{email}/alerts"),
        create::<RedeemCode>("redeem_code", "/clients/{email}/codes"),
        post::<CloseAccount>("close_account", "/clients/{email}/close"),
        post::<EraseClient>("erase_client", "/clients/{email}/erase"),
        post::<access::InviteUser>("invite_user", "/clients/{email}/invitations"),
        route::<access::ChangeUserRole, 200>("change_user_role", Patch, "/clients/{email}/users/{user}"),
        route::<access::RemoveUser, 200>("remove_user", Delete, "/clients/{email}/users/{user}"),
        post::<EraseUser>("erase_user", "/users/{user}/erase"),
    ]
}

fn on_services() -> Vec<ActionRoute> {
    use services::*;
    vec![
        create::<OrderService>("create_service", "/services"),
        post::<ActivateOrder>("activate_order", "/services/{ref}/activate"),
        post::<FailOrder>("fail_order", "/services/{ref}/fail"),
        post::<StartService>("start_service", "/services/{ref}/start"),
        post::<StopService>("stop_service", "/services/{ref}/stop"),
        post::<ResizeService>("resize_service", "/services/{ref}/resize"),
        post::<VoidResize>("void_resize", "/services/{ref}/resize/void"),
        post::<SwitchAddon>("switch_addon", "/services/{ref}/addons"),
        post::<ChangeBid>("change_bid", "/services/{ref}/bid"),
        post::<MoveService>("move_service", "/services/{ref}/project"),
        create::<AddProject>("add_project", "/clients/{email}/projects"),
        route::<ChangeProject, 200>("change_project", Patch, "/clients/{email}/projects/{project}"),
        route::<RemoveProject, 200>("remove_project", Delete, "/clients/{email}/projects/{project}"),
        post::<CancelService>("cancel_service", "/services/{ref}/cancel"),
        post::<AmendCancellation>("amend_cancellation", "/services/{ref}/cancellation/amend"),
        post::<VoidCancellation>("void_cancellation", "/services/{ref}/cancellation/void"),
        post::<AmendBilledUntil>("amend_billed_until", "/services/{ref}/billed-until/amend"),
        create::<AskForQuote>("ask_for_quote", "/services/{ref}/quotes"),
        post::<AcceptQuote>("accept_quote", "/services/{ref}/quotes/{id}/accept"),
        post::<ProposePrice>("propose_price", "/services/{ref}/quotes/{id}/propose"),
        route::<ReleaseHold, 200>("release_hold", Delete, "/clients/{email}/holds/{id}"),
    ]
}

fn on_usage() -> Vec<ActionRoute> {
    use usage::*;
    vec![
        post::<AmendSession>("amend_session", "/services/{ref}/sessions/amend"),
        post::<VoidSession>("void_session", "/services/{ref}/sessions/void"),
        post::<AmendTransfer>("amend_transfer", "/services/{ref}/transfers/{id}/amend"),
        post::<VoidTransfer>("void_transfer", "/services/{ref}/transfers/{id}/void"),
        post::<VoidEvent>("void_event", "/events/void"),
        post::<ReportOutage>("report_outage", "/outages").with_large_body(),
        post::<VoidOutage>("void_outage", "/outages/{id}/void"),
        post::<ReportLoad>("report_load", "/cities/{name}/load"),
        post::<ReportRunningInstances>("report_running_instances", "/running-instances").with_large_body(),
    ]
}

fn on_money() -> Vec<ActionRoute> {
    use invoices::*;
    use payments::*;
    vec![
        create::<ChargeClient>("charge_client", "/clients/{email}/charges"),
        post::<ApproveInvoice>("approve_invoice", "/clients/{email}/approve"),
        create::<CreditInvoice>("credit_invoice", "/invoices/{number}/credit-notes"),
        create::<ReissueInvoice>("reissue_invoice", "/invoices/{number}/reissue"),
        post::<SendDocument>("send_invoice", "/invoices/{number}/send"),
        post::<WriteOff>("write_off_invoice", "/invoices/{number}/write-off"),
        post::<OpenDispute>("open_dispute", "/invoices/{number}/lines/{position}/dispute"),
        post::<AnswerDispute>("answer_dispute", "/invoices/{number}/lines/{position}/answer"),
        create::<RecordPayment>("record_payment", "/clients/{email}/payments"),
        create::<GrantCredit>("grant_credit", "/clients/{email}/grants"),
        post::<AmendOpeningBalance>("amend_opening_balance", "/clients/{email}/opening-balance/amend"),
        post::<CollectPayment>("collect_payment", "/clients/{email}/collect"),
        create::<OpenGatewayPage>("open_gateway_page", "/clients/{email}/gateway-pages"),
        post::<ChooseCard>("choose_card", "/clients/{email}/cards/{id}/choose"),
        route::<RemoveCard, 200>("remove_card", Delete, "/clients/{email}/cards/{id}"),
        post::<MatchReceipt>("match_receipt", "/payments/{reference}/match"),
        post::<SplitReceipt>("split_receipt", "/payments/{reference}/split"),
        post::<UnmatchReceipt>("unmatch_receipt", "/payments/{reference}/unmatch"),
        post::<ClassifyReceipt>("classify_receipt", "/payments/{reference}/classify"),
        post::<VoidPayment>("void_payment", "/payments/{reference}/void"),
        create::<RefundPayment>("refund_payment", "/payments/{reference}/refunds"),
        create::<GiveMandate>("give_mandate", "/clients/{email}/mandate"),
        route::<EndMandate, 200>("end_mandate", Delete, "/clients/{email}/mandate"),
        create::<CreateDebitFile>("create_debit_file", "/debit-files"),
        post::<WithdrawDebits>("withdraw_debits", "/debits/{id}/withdraw"),
        post::<ReturnDebit>("return_debit", "/debits/{id}/return"),
        post::<books::LockBooks>("lock_books", "/books/lock"),
        post::<books::UnlockBooks>("unlock_books", "/books/unlock"),
        post::<books::NumberAccount>("number_account", "/books/account-numbers"),
    ]
}

fn on_the_installation() -> Vec<ActionRoute> {
    use operations::*;
    vec![
        post::<catalog::CallOffPrices>("call_off_prices", "/catalog/call-off"),
        post::<catalog::ReportSpotPrice>("report_spot_price", "/spot-prices").with_large_body(),
        post::<catalog::CallOffAgreement>("call_off_agreement", "/agreements/{name}/call-off"),
        post::<catalog::MoveAgreement>("move_agreement", "/agreements/{name}/move"),
        route::<SetBranding, 200>("set_branding", Patch, "/branding"),
        create::<AddWebhook>("add_webhook", "/webhooks"),
        route::<RemoveWebhook, 200>("remove_webhook", Delete, "/webhooks/{id}"),
        post::<SetWebhookTypes>("set_webhook_types", "/webhooks/{id}/types"),
        post::<ReplayDelivery>("replay_delivery", "/deliveries/{id}/replay"),
        post::<RetryJobs>("retry_jobs", "/jobs/retry"),
    ]
}

trait JsonAction: Action<Output: Serialize + ToSchema> + DeserializeOwned + ToSchema {}

impl<A: Action<Output: Serialize + ToSchema> + DeserializeOwned + ToSchema> JsonAction for A {}

fn post<A: JsonAction>(id: &'static str, path: &str) -> ActionRoute {
    route::<A, 200>(id, Post, path)
}

fn create<A: JsonAction>(id: &'static str, path: &str) -> ActionRoute {
    route::<A, 201>(id, Post, path)
}

/// An action that gives nothing back answers 204.
fn status_of<A: JsonAction>(usual: u16) -> Status {
    if size_of::<A::Output>() == 0 { Status::NoContent } else { Status::new(usual) }
}

fn route<A: JsonAction, const STATUS: u16>(id: &'static str, method: Method, path: &str) -> ActionRoute {
    ActionRoute {
        id,
        method,
        path: format!("/api/v1{path}"),
        status: status_of::<A>(STATUS),
        endpoint: Endpoint::new(A::NEEDS, run::<A, STATUS>),
        input: Shape::of::<A>,
        output: Shape::of::<A::Output>,
    }
}

fn run<A: JsonAction, const STATUS: u16>(call: &mut Call<'_>) -> Result {
    call.perform(body::read::<A>(call.incoming)?, |output| match status_of::<A>(STATUS) {
        status if status == Status::NoContent => Ok(Answer::empty()),
        status => Ok(Answer::json(&output)?.with_status(status)),
    })
}

impl ActionRoute {
    /// Its body may list all of a platform's services, so it can be as large as a batch of events.
    fn with_large_body(self) -> Self {
        Self { endpoint: self.endpoint.with_large_body(), ..self }
    }
}
