//! Every page, with who may use it.

use rocket::Route;
use rocket::http::Method;

use super::endpoint::Cost::{Hashing, Quick, Slow};
use super::endpoint::{Cost, Describe, Endpoint, Show};
use super::rule::Rule::{self, Accounts, Admin, Anyone, Client, SignedIn, Staff, Support};
use super::{account, admin, public, services};

#[derive(Default)]
struct Routes(Vec<Route>);

impl Routes {
    fn add(&mut self, method: Method, path: &str, endpoint: Endpoint) {
        // A fixed segment wins over a parameter.
        let rank = path.matches('<').count().cast_signed();
        self.0.push(Route::ranked(rank, method, path, endpoint));
    }

    fn page(&mut self, path: &str, rule: Rule, cost: Cost, handler: Show) {
        self.add(Method::Get, path, Endpoint { rule, cost, form: None, handler });
    }

    fn form(&mut self, path: &str, rule: Rule, cost: Cost, (form, handler): (Describe, Show)) {
        for method in [Method::Get, Method::Post] {
            self.add(method, path, Endpoint { rule, cost, form: Some(form), handler });
        }
    }

    fn open_to_all(&mut self) {
        use public::{security, signing_in, signing_up};
        self.page("/", Anyone, Quick, signing_in::home);
        self.page("/prices", Anyone, Slow, public::prices::list);
        self.page("/accounting-model", Anyone, Slow, public::accounting_model::page);
        self.page("/accounting-model.json", Anyone, Slow, public::accounting_model::json);
        self.form("/calculator", Anyone, Slow, public::calculator::ESTIMATE);
        self.form("/login", Anyone, Hashing, signing_in::SIGN_IN);
        self.form("/signup", Anyone, Quick, signing_up::SIGN_UP);
        self.form("/signup/confirm", Anyone, Hashing, signing_up::CONFIRM);
        self.form("/reset", Anyone, Quick, signing_in::ASK_FOR_RESET);
        self.form("/reset/confirm", Anyone, Hashing, signing_in::RESET);
        self.form("/logout", SignedIn, Quick, signing_in::SIGN_OUT);
        self.form("/security", SignedIn, Hashing, security::PASSWORD);
        self.form("/security/code", SignedIn, Hashing, security::SECOND_FACTOR);
    }

    /// The pages that a client has for their own things, and staff for anyone's.
    fn in_both_areas(&mut self, area: &str, reader: Rule, changer: Rule) {
        use account::invoices;
        self.page(&format!("{area}/services"), reader, Quick, services::list);
        self.page(&format!("{area}/services/<id>"), reader, Quick, services::show);
        self.form(&format!("{area}/services/<id>/start"), changer, Quick, services::START);
        self.form(&format!("{area}/services/<id>/stop"), changer, Quick, services::STOP);
        self.form(&format!("{area}/services/<id>/cancel"), changer, Quick, services::CANCEL);
        self.form(&format!("{area}/services/<id>/resize"), changer, Quick, services::ordering::RESIZE);
        self.form(&format!("{area}/services/<id>/quotes"), changer, Quick, services::quotes::ASK);
        self.form(&format!("{area}/services/<id>/quotes/<quote>"), changer, Quick, services::quotes::ANSWER);
        self.page(&format!("{area}/invoices"), reader, Quick, invoices::list);
        self.page(&format!("{area}/invoices/<number>"), reader, Quick, invoices::show);
        self.page(
            &format!("{area}/invoices/<number>/evidence"),
            reader,
            Slow,
            account::comparing::evidence_file,
        );
        self.page(&format!("{area}/invoices/<number>/<format>"), reader, Slow, invoices::file);
        self.page(&format!("{area}/invoices/<number>/lines/<position>"), reader, Quick, invoices::line);
    }

    fn for_clients(&mut self) {
        use account::{billing, profile};
        self.page("/account", Client, Quick, account::overview::show);
        self.form("/account/order/<kind>", Client, Quick, services::ordering::ORDER);
        self.page("/account/usage", Client, Slow, account::usage::show);
        self.form("/account/invoices/<number>/compare", Client, Slow, account::comparing::COMPARE);
        self.form(
            "/account/invoices/<number>/lines/<position>/dispute",
            Client,
            Quick,
            account::disputes::OPEN,
        );
        self.page("/account/billing", Client, Quick, billing::show);
        self.form("/account/billing/pay", Client, Slow, billing::PAY);
        self.form("/account/billing/card", Client, Slow, billing::ADD_CARD);
        self.form("/account/billing/cards", Client, Quick, billing::MANAGE_CARDS);
        self.form("/account/billing/alerts", Client, Quick, account::credit::ALERTS);
        self.form("/account/keys", Client, Quick, account::keys::CREATE);
        self.form("/account/keys/<id>/revoke", Client, Quick, account::keys::REVOKE);
        self.page("/gateway/return", Client, Slow, billing::back_from_gateway);
        self.form("/test-gateway", Client, Quick, billing::TEST_GATEWAY);
        self.form("/account/profile", Client, Quick, profile::EDIT);
        self.form("/account/profile/close", Client, Quick, profile::CLOSE);
        self.page("/account/profile/personal-data", Client, Slow, account::personal_data::download);
    }

    fn for_staff(&mut self) {
        use admin::{
            catalog, clients, closing, events, facts, importing, money, outages, reports, staff, webhooks,
        };
        self.page("/admin", Staff, Quick, admin::dashboard);
        self.form("/admin/jobs/retry", Staff, Quick, admin::RETRY_JOBS);
        self.form("/admin/import", Staff, Slow, importing::IMPORT);

        self.page("/admin/clients", Staff, Quick, clients::list);
        self.page("/admin/clients/<id>", Staff, Quick, clients::show);
        self.form(
            "/admin/invoices/<number>/lines/<position>/answer",
            Staff,
            Quick,
            account::disputes::ANSWER,
        );
        self.page("/admin/events", Staff, Quick, events::list);
        self.form("/admin/clients/new", Support, Quick, clients::CREATE);
        self.form("/admin/clients/<id>/edit", Support, Quick, account::profile::EDIT);
        self.form("/admin/clients/<id>/close", Support, Quick, account::profile::CLOSE);
        self.page("/admin/clients/<id>/personal-data", Admin, Slow, account::personal_data::download);
        self.form("/admin/clients/<id>/erase", Admin, Quick, account::personal_data::ERASE);
        self.form("/admin/clients/<id>/invite", Support, Quick, clients::INVITE);
        self.form("/admin/clients/<id>/suspend", Support, Quick, clients::SUSPEND);
        self.form("/admin/clients/<id>/resume", Support, Quick, clients::RESUME);
        self.form("/admin/clients/<id>/order/<kind>", Support, Quick, services::ordering::ORDER);
        self.form("/admin/services/<id>/session", Support, Quick, facts::SESSION);
        self.form("/admin/services/<id>/transfer", Support, Quick, facts::TRANSFER);
        self.form("/admin/services/<id>/event", Support, Quick, events::VOID);
        self.form("/admin/outages/new", Support, Quick, outages::REPORT);
        self.form("/admin/outages/void", Support, Quick, outages::VOID);
        self.form("/admin/events/<id>/void", Support, Quick, events::VOID_HELD);
        self.form("/admin/services/<id>/cancellation", Support, Quick, facts::CANCELLATION);

        self.form("/admin/clients/<id>/vat", Accounts, Quick, clients::CHECK_VAT_ID);
        self.form("/admin/clients/<id>/payment-terms", Accounts, Quick, clients::PAYMENT);
        self.form("/admin/clients/<id>/group", Accounts, Quick, clients::GROUP);
        self.form("/admin/clients/<id>/grant", Accounts, Quick, money::GRANT);
        self.form("/admin/clients/<id>/charge", Accounts, Quick, money::CHARGE);
        self.form("/admin/clients/<id>/record-payment", Accounts, Slow, money::RECORD_PAYMENT);
        self.form("/admin/clients/<id>/collect", Accounts, Slow, money::COLLECT);
        self.form("/admin/invoices/<number>/credit", Accounts, Quick, money::CREDIT);
        self.form("/admin/invoices/<number>/write-off", Accounts, Quick, money::WRITE_OFF);
        self.page("/admin/payments", Accounts, Quick, money::list);
        self.form("/admin/payments/refund", Accounts, Quick, money::REFUND);
        self.form("/admin/payments/receipt", Accounts, Quick, money::RECEIPT);
        self.form("/admin/close", Accounts, Slow, closing::CLOSE);
        self.page("/admin/reports", Accounts, Quick, reports::list);
        self.page("/admin/reports/<name>", Accounts, Slow, reports::show);

        self.page("/admin/catalog", Admin, Quick, catalog::show);
        self.form("/admin/catalog/<section>", Admin, Quick, catalog::items::CHANGE);
        self.form("/admin/catalog/plans", Admin, Quick, catalog::plans::CHANGE);
        self.form("/admin/catalog/meters", Admin, Quick, catalog::meters::CHANGE);
        self.form("/admin/catalog/service_classes", Admin, Quick, catalog::classes::CHANGE);
        self.form("/admin/catalog/price_lists", Admin, Quick, catalog::price_lists::LIST);
        self.form("/admin/catalog/list_prices", Admin, Quick, catalog::price_lists::PRICE);
        self.form("/admin/catalog/agreements", Admin, Quick, catalog::agreements::CHANGE);
        self.form("/admin/catalog/policies", Admin, Quick, catalog::policies::EDIT);
        self.form("/admin/catalog/backtest", Admin, Slow, catalog::backtest::RUN);
        self.page("/admin/staff", Admin, Quick, staff::list);
        self.form("/admin/staff/role", Admin, Quick, staff::SET_ROLE);
        self.form("/admin/keys/new", Admin, Quick, staff::CREATE_KEY);
        self.form("/admin/services/<id>/key", Admin, Quick, staff::CREATE_AGENT_KEY);
        self.form("/admin/keys/<id>/revoke", Admin, Quick, account::keys::REVOKE);
        self.page("/admin/webhooks", Admin, Quick, webhooks::list);
        self.form("/admin/webhooks/new", Admin, Quick, webhooks::ADD);
        self.form("/admin/webhooks/<id>/remove", Admin, Quick, webhooks::REMOVE);
        self.form("/admin/deliveries/<id>", Admin, Quick, webhooks::REPLAY);
        self.page("/admin/audit", Admin, Quick, staff::audit_log);
    }
}

pub fn pages() -> Vec<Route> {
    let mut routes = Routes::default();
    routes.open_to_all();
    routes.in_both_areas("/account", Client, Client);
    routes.in_both_areas("/admin", Staff, Support);
    routes.for_clients();
    routes.for_staff();
    routes.0
}
