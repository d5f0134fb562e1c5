//! Every page, with who may use it. A form that runs an action is open to whoever may run that action.

use rocket::Route;
use rocket::http::Method;

use super::endpoint::Cost::{Hashing, Quick, Slow};
use super::endpoint::{Cost, Endpoint, Show};
use super::kit::FormPage;
use super::visit::Area;
use super::{account, admin, public, services};
use crate::actions::Action;
use crate::actions::Permission::{
    self, Accounts, Admin, AnyStaff, Anyone, ManageAccess, Owner, OwnerOrStaff,
};
use crate::actions::access::*;
use crate::actions::catalog::*;
use crate::actions::clients::*;
use crate::actions::import::ImportFile;
use crate::actions::invoices::*;
use crate::actions::operations::*;
use crate::actions::payments::*;
use crate::actions::services::*;
use crate::actions::usage::*;

/// The routes of one area. Their paths are below its own.
struct Routes {
    area: Area,
    all: Vec<Route>,
}

pub fn pages() -> Vec<Route> {
    let mut public = Routes { area: Area::Public, all: Vec::new() };
    let mut account = Routes { area: Area::Account, all: Vec::new() };
    let mut admin = Routes { area: Area::Admin, all: Vec::new() };
    public.open_to_all();
    account.for_clients();
    account.for_clients_and_staff("/account");
    admin.for_clients_and_staff("/admin");
    admin.about_clients();
    admin.about_usage();
    admin.about_money();
    admin.about_the_installation();
    [public.all, account.all, admin.all].concat()
}

impl Routes {
    fn add(&mut self, method: Method, path: &str, endpoint: Endpoint) {
        // A fixed segment wins over a parameter.
        let rank = path.matches('<').count().cast_signed();
        self.all.push(Route::ranked(rank, method, path, endpoint));
    }

    fn page(&mut self, path: &str, needs: Permission, cost: Cost, handler: Show) {
        self.add(Method::Get, path, Endpoint { area: self.area, needs, cost, form: None, handler });
    }

    fn form(&mut self, path: &str, needs: Permission, cost: Cost, (form, handler): FormPage) {
        for method in [Method::Get, Method::Post] {
            self.add(method, path, Endpoint { area: self.area, needs, cost, form: Some(form), handler });
        }
    }

    fn action<A: Action>(&mut self, path: &str, form: FormPage) {
        self.form(path, A::NEEDS, Quick, form);
    }

    fn open_to_all(&mut self) {
        use public::{security, signing_in, signing_up};
        self.page("/", Anyone, Quick, signing_in::home);
        self.page("/prices", Anyone, Slow, public::prices::list);
        self.page("/accounting-model", Anyone, Slow, public::accounting_model::page);
        self.page("/accounting-model.json", Anyone, Slow, public::accounting_model::json);
        self.form("/calculator", Anyone, Slow, public::calculator::ESTIMATE);
        self.form("/login", SignIn::NEEDS, Hashing, signing_in::SIGN_IN);
        self.page("/login/link", UseSignInLink::NEEDS, Quick, signing_in::by_link);
        self.action::<SignUp>("/signup", signing_up::SIGN_UP);
        self.form("/signup/confirm", FinishSignUp::NEEDS, Hashing, signing_up::CONFIRM);
        self.action::<AskForReset>("/reset", signing_in::ASK_FOR_RESET);
        self.form("/reset/confirm", ResetPassword::NEEDS, Hashing, signing_in::RESET);
        self.action::<ConfirmNewEmail>("/email/confirm", account::email::CONFIRM);
        self.action::<SignOut>("/logout", signing_in::SIGN_OUT);
        self.form("/security", ChangePassword::NEEDS, Hashing, security::PASSWORD);
        self.form("/security/code", SwitchSecondFactor::NEEDS, Hashing, security::SECOND_FACTOR);
    }

    /// The pages that a client has for their own things, and staff for anyone's.
    fn for_clients_and_staff(&mut self, base: &str) {
        use account::invoices;
        let service = |rest: &str| format!("{base}/services{rest}");
        self.page(&service(""), OwnerOrStaff, Quick, services::list);
        self.page(&service("/<id>"), OwnerOrStaff, Quick, services::show);
        self.action::<StartService>(&service("/<id>/start"), services::lifecycle::START);
        self.action::<StopService>(&service("/<id>/stop"), services::lifecycle::STOP);
        self.action::<CancelService>(&service("/<id>/cancel"), services::lifecycle::CANCEL);
        self.action::<VoidCancellation>(&service("/<id>/keep"), services::lifecycle::KEEP);
        self.action::<ResizeService>(&service("/<id>/resize"), services::ordering::RESIZE);
        self.action::<AskForQuote>(&service("/<id>/quotes"), services::quotes::ASK);
        self.action::<ProposePrice>(&service("/<id>/quotes/<quote>"), services::quotes::ANSWER);
        self.page(&format!("{base}/orders/<id>"), OwnerOrStaff, Quick, services::pending::show);
        self.action::<CancelService>(&format!("{base}/orders/<id>/cancel"), services::pending::CANCEL);

        let invoice = |rest: &str| format!("{base}/invoices{rest}");
        self.page(&invoice(""), OwnerOrStaff, Quick, invoices::list);
        self.page(&invoice("/<number>"), OwnerOrStaff, Quick, invoices::show);
        self.page(&invoice("/<number>/evidence"), OwnerOrStaff, Slow, account::comparing::evidence_file);
        self.page(&invoice("/<number>/<format>"), OwnerOrStaff, Slow, invoices::file);
        self.page(&invoice("/<number>/lines/<position>"), OwnerOrStaff, Quick, invoices::line);
    }

    fn for_clients(&mut self) {
        use account::{billing, profile};
        self.page("/account", Owner, Quick, account::overview::show);
        self.action::<OrderService>("/account/order/<kind>", services::ordering::ORDER);
        self.page("/account/usage", Owner, Slow, account::usage::show);
        self.form("/account/invoices/<number>/compare", Owner, Slow, account::comparing::COMPARE);
        self.action::<OpenDispute>(
            "/account/invoices/<number>/lines/<position>/dispute",
            account::disputes::OPEN,
        );
        self.page("/account/billing", Owner, Quick, billing::show);
        self.form("/account/billing/pay", OpenGatewayPage::NEEDS, Slow, billing::PAY);
        self.form("/account/billing/card", OpenGatewayPage::NEEDS, Slow, billing::ADD_CARD);
        self.action::<ChooseCard>("/account/billing/cards", billing::MANAGE_CARDS);
        self.action::<SetCreditAlerts>("/account/billing/alerts", account::credit::ALERTS);
        self.action::<CreateOwnKey>("/account/keys", account::keys::CREATE);
        self.action::<RevokeOwnKey>("/account/keys/<id>/revoke", account::keys::REVOKE);
        self.page("/gateway/return", Owner, Slow, billing::back_from_gateway);
        self.form("/test-gateway", Owner, Quick, billing::TEST_GATEWAY);
        self.action::<ChangeClient>("/account/profile", profile::EDIT);
        self.form("/account/profile/email", AskForNewEmail::NEEDS, Hashing, account::email::ASK);
        self.action::<CloseAccount>("/account/profile/close", profile::CLOSE);
        self.page(
            "/account/profile/personal-data",
            ExportPersonalData::NEEDS,
            Slow,
            account::personal_data::download,
        );
    }

    fn about_clients(&mut self) {
        use account::{personal_data, profile};
        use admin::clients;
        self.page("/admin/clients", AnyStaff, Quick, clients::list);
        self.page("/admin/clients/<id>", AnyStaff, Quick, clients::show);
        self.action::<AddClient>("/admin/clients/new", clients::CREATE);
        self.action::<ChangeClient>("/admin/clients/<id>/edit", profile::EDIT);
        self.form("/admin/clients/<id>/payment-terms", Accounts, Quick, clients::PAYMENT);
        self.form("/admin/clients/<id>/group", Accounts, Quick, clients::GROUP);
        self.action::<ChangeEmail>("/admin/clients/<id>/email", clients::EMAIL);
        self.action::<RecordVatCheck>("/admin/clients/<id>/vat", clients::CHECK_VAT_ID);
        self.action::<InviteClient>("/admin/clients/<id>/invite", clients::INVITE);
        self.action::<SuspendClient>("/admin/clients/<id>/suspend", clients::SUSPEND);
        self.action::<ResumeClient>("/admin/clients/<id>/resume", clients::RESUME);
        self.action::<CloseAccount>("/admin/clients/<id>/close", profile::CLOSE);
        self.page(
            "/admin/clients/<id>/personal-data",
            ExportPersonalData::NEEDS,
            Slow,
            personal_data::download,
        );
        self.action::<EraseClient>("/admin/clients/<id>/erase", personal_data::ERASE);
        self.action::<OrderService>("/admin/clients/<id>/order/<kind>", services::ordering::ORDER);
    }

    fn about_usage(&mut self) {
        use admin::{events, facts, outages};
        self.action::<ActivateOrder>("/admin/orders/<id>/activate", services::pending::ACTIVATE);
        self.action::<FailOrder>("/admin/orders/<id>/fail", services::pending::FAIL);
        self.action::<AmendSession>("/admin/services/<id>/session", facts::SESSION);
        self.action::<AmendTransfer>("/admin/services/<id>/transfer", facts::TRANSFER);
        self.action::<AmendCancellation>("/admin/services/<id>/cancellation", facts::CANCELLATION);
        self.action::<VoidResize>("/admin/services/<id>/void-resize", facts::RESIZE);
        self.page("/admin/events", AnyStaff, Quick, events::list);
        self.action::<VoidEvent>("/admin/services/<id>/event", events::VOID);
        self.action::<VoidEvent>("/admin/events/<id>/void", events::VOID_HELD);
        self.action::<ReportOutage>("/admin/outages/new", outages::REPORT);
        self.action::<VoidOutage>("/admin/outages/void", outages::VOID);
    }

    fn about_money(&mut self) {
        use admin::{closing, documents, money, moving_in, reports};
        self.action::<GrantCredit>("/admin/clients/<id>/grant", money::GRANT);
        self.form("/admin/clients/<id>/record-payment", RecordPayment::NEEDS, Slow, money::RECORD_PAYMENT);
        self.form("/admin/clients/<id>/collect", CollectPayment::NEEDS, Slow, money::COLLECT);
        self.action::<StopCharging>("/admin/clients/<id>/stop-charging", money::STOP_CHARGING);
        self.action::<AmendOpeningBalance>("/admin/clients/<id>/opening-balance", moving_in::OPENING_BALANCE);
        self.action::<AmendBilledUntil>("/admin/services/<id>/billed-until", moving_in::BILLED_UNTIL);
        self.page("/admin/payments", Accounts, Quick, money::list);
        self.action::<RefundPayment>("/admin/payments/refund", money::REFUND);
        self.action::<MatchReceipt>("/admin/payments/receipt", money::RECEIPT);

        self.action::<ChargeClient>("/admin/clients/<id>/charge", documents::CHARGE);
        self.action::<CreditInvoice>("/admin/invoices/<number>/credit", documents::CREDIT);
        self.action::<ReissueInvoice>("/admin/invoices/<number>/reissue", documents::REISSUE);
        self.action::<SendDocument>("/admin/invoices/<number>/send", documents::SEND);
        self.action::<WriteOff>("/admin/invoices/<number>/write-off", documents::WRITE_OFF);
        self.action::<AnswerDispute>(
            "/admin/invoices/<number>/lines/<position>/answer",
            account::disputes::ANSWER,
        );
        self.form("/admin/close", ClosePeriods::NEEDS, Slow, closing::CLOSE);
        self.form("/admin/clients/<id>/approve", ApproveInvoice::NEEDS, Slow, closing::APPROVE);
        self.page("/admin/reports", Accounts, Quick, reports::list);
        self.page("/admin/reports/<name>", Accounts, Slow, reports::show);
    }

    fn about_the_installation(&mut self) {
        use admin::{catalog, staff, webhooks};
        self.page("/admin", AnyStaff, Quick, admin::dashboard);
        self.action::<RetryJobs>("/admin/jobs/retry", admin::RETRY_JOBS);
        self.form("/admin/import", ImportFile::NEEDS, Slow, admin::importing::IMPORT);

        self.page("/admin/catalog", Admin, Quick, catalog::show);
        self.action::<ApplyCatalog>("/admin/catalog/<section>", catalog::items::CHANGE);
        self.action::<ApplyCatalog>("/admin/catalog/plans", catalog::plans::CHANGE);
        self.action::<ApplyCatalog>("/admin/catalog/meters", catalog::meters::CHANGE);
        self.action::<ApplyCatalog>("/admin/catalog/service_classes", catalog::classes::CHANGE);
        self.action::<ApplyCatalog>("/admin/catalog/price_lists", catalog::price_lists::LIST);
        self.action::<ApplyCatalog>("/admin/catalog/list_prices", catalog::price_lists::PRICE);
        self.action::<ApplyCatalog>("/admin/catalog/agreements", catalog::agreements::CHANGE);
        self.action::<ApplyCatalog>("/admin/catalog/policies", catalog::policies::EDIT);
        self.action::<CallOffPrices>("/admin/catalog/call-off", catalog::rescheduling::CALL_OFF);
        self.action::<MoveAgreement>("/admin/catalog/move-agreement", catalog::rescheduling::MOVE_AGREEMENT);
        self.form("/admin/catalog/backtest", Admin, Slow, catalog::backtest::RUN);

        self.page("/admin/staff", ManageAccess, Quick, staff::list);
        self.action::<SetRole>("/admin/staff/role", staff::SET_ROLE);
        self.action::<CreateKey>("/admin/keys/new", staff::CREATE_KEY);
        self.action::<CreateKey>("/admin/services/<id>/key", staff::CREATE_AGENT_KEY);
        self.action::<RevokeKey>("/admin/keys/<id>/revoke", staff::REVOKE_KEY);
        self.page("/admin/audit", Admin, Quick, staff::audit_log);

        self.page("/admin/webhooks", Admin, Quick, webhooks::list);
        self.action::<AddWebhook>("/admin/webhooks/new", webhooks::ADD);
        self.action::<SetWebhookTypes>("/admin/webhooks/<id>/types", webhooks::TYPES);
        self.action::<RemoveWebhook>("/admin/webhooks/<id>/remove", webhooks::REMOVE);
        self.action::<ReplayDelivery>("/admin/deliveries/<id>", webhooks::REPLAY);
    }
}
