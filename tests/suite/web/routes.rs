//! Walks every page's route as each kind of visitor.

use crate::domain::rating::cases::run_steps;
use crate::harness::{PASSWORD, event, succeeded, with_staff};

const EVERYONE: &str = "stranger owner billing technical other admin support accountant";
const SIGNED_IN: &str = "owner billing technical other admin support accountant";
const STAFF: &str = "admin support accountant";

/// Who may use which routes. `owner`, `billing` and `technical` are users of the client whose things the addresses
/// name. So is `other`, as an owner, but they are signed in to a second client.
const RULES: [(&str, &str); 14] = [
    (
        EVERYONE,
        "/ /health /assets/style.css /prices /login /signup /signup/confirm /reset /reset/confirm /gateway/notices
        /accounting-model /accounting-model.json /calculator /spot-prices /spot-prices.json /login/link
        /email/confirm /assets/script.js /assets/fonts/<file> /brand/colour/<digits> /brand/logo /invitation",
    ),
    (
        SIGNED_IN,
        "/logout /security /security/code /security/recovery /security/personal-data",
    ),
    (
        "owner billing technical other",
        "/account /account/services /account/usage /account/profile/email /account/switch /account/projects",
    ),
    (
        "owner billing technical",
        "/account/services/<id> /account/orders/<id> /account/services/<id>/project /account/projects/change",
    ),
    (
        "owner other",
        "/account/profile/close /account/profile/personal-data /account/keys /account/users",
    ),
    (
        "owner",
        "/account/keys/<id>/revoke /account/users/change",
    ),
    (
        "owner billing other",
        "/account/invoices /account/profile /account/billing /account/billing/pay /account/billing/card
        /account/billing/cards /gateway/return /test-gateway /account/billing/alerts /account/billing/code
        /account/billing/mandate",
    ),
    (
        "owner billing",
        "/account/invoices/<number> /account/invoices/<number>/<format> /account/invoices/<number>/lines/<position>
        /account/invoices/<number>/evidence /account/invoices/<number>/compare
        /account/invoices/<number>/lines/<position>/dispute /account/invoices/<number>/receipt",
    ),
    (
        "owner technical other",
        "/account/order/<kind>",
    ),
    (
        "owner technical",
        "/account/services/<id>/start /account/services/<id>/stop /account/services/<id>/cancel
        /account/services/<id>/resize /account/services/<id>/quotes /account/services/<id>/quotes/<quote>
        /account/services/<id>/keep /account/orders/<id>/cancel /account/services/<id>/addons
        /account/services/<id>/bid",
    ),
    (
        STAFF,
        "/admin /admin/events /admin/jobs/retry /admin/import /admin/clients /admin/clients/<id> /admin/services
        /admin/services/<id> /admin/invoices /admin/invoices/<number> /admin/invoices/<number>/<format>
        /admin/invoices/<number>/lines/<position> /admin/invoices/<number>/lines/<position>/answer
        /admin/invoices/<number>/evidence /admin/invoices/<number>/send /admin/clients/<id>/edit /admin/orders/<id>
        /admin/search /admin/invoices/<number>/receipt /admin/services/<id>/project /admin/clients/<id>/projects
        /admin/clients/<id>/projects/change",
    ),
    (
        "admin support",
        "/admin/clients/new /admin/clients/<id>/email /admin/clients/<id>/close /admin/clients/<id>/invite
        /admin/clients/<id>/suspend /admin/clients/<id>/resume /admin/clients/<id>/order/<kind>
        /admin/services/<id>/start /admin/services/<id>/stop /admin/services/<id>/cancel /admin/services/<id>/resize
        /admin/services/<id>/session /admin/services/<id>/transfer /admin/services/<id>/cancellation
        /admin/services/<id>/event /admin/events/<id>/void /admin/outages/new /admin/outages/void
        /admin/services/<id>/quotes /admin/services/<id>/quotes/<quote> /admin/services/<id>/keep
        /admin/services/<id>/void-resize /admin/orders/<id>/cancel /admin/orders/<id>/activate
        /admin/orders/<id>/fail /admin/services/<id>/addons /admin/services/<id>/bid /admin/clients/<id>/code
        /admin/spot-prices/new /admin/clients/<id>/users /admin/clients/<id>/users/change",
    ),
    (
        "admin accountant",
        "/admin/clients/<id>/vat /admin/clients/<id>/grant /admin/clients/<id>/charge
        /admin/clients/<id>/record-payment /admin/clients/<id>/collect /admin/invoices/<number>/credit
        /admin/invoices/<number>/write-off /admin/payments /admin/payments/refund /admin/payments/receipt
        /admin/close /admin/reports /admin/reports/<name> /admin/clients/<id>/group
        /admin/clients/<id>/payment-terms /admin/clients/<id>/stop-charging /admin/clients/<id>/approve
        /admin/clients/<id>/opening-balance /admin/services/<id>/billed-until /admin/invoices/<number>/reissue
        /admin/books /admin/books/archive /admin/books/vat /admin/books/accounts /admin/payments/matching
        /admin/debits /admin/debits/file /admin/debits/xml /admin/debits/withdraw /admin/debits/return
        /admin/clients/<id>/mandate /admin/clients/<id>/allow-charging",
    ),
    (
        "admin",
        "/admin/catalog /admin/catalog/<section> /admin/staff /admin/staff/role /admin/keys/new
        /admin/keys/<id>/revoke /admin/audit /admin/services/<id>/key /admin/catalog/meters /admin/catalog/policies
        /admin/catalog/price_lists /admin/catalog/list_prices /admin/catalog/agreements /admin/catalog/backtest
        /admin/catalog/plans /admin/catalog/service_classes /admin/webhooks /admin/webhooks/new
        /admin/webhooks/<id>/remove /admin/deliveries/<id> /admin/clients/<id>/personal-data
        /admin/clients/<id>/erase /admin/webhooks/<id>/types /admin/catalog/call-off /admin/catalog/move-agreement
        /admin/branding /admin/keys /admin/catalog/sections/<section> /admin/catalog/texts /admin/catalog/seller
        /admin/catalog/numbers /admin/catalog/vat /admin/catalog/call-off-agreement /admin/catalog/promotions
        /admin/people /admin/books/unlock /admin/checklist /admin/checklist/mail /admin/checklist/gateway
        /admin/checklist/skip",
    ),
];

const PARAMETERS: [(&str, &str); 10] = [
    ("<file>", "inter-latin.woff2"),
    ("<digits>", "1d4ed8"),
    ("<id>", "1"),
    ("<quote>", "q"),
    ("<kind>", "vps"),
    ("<number>", "INV-2026-000001"),
    ("<format>", "json"),
    ("<position>", "1"),
    ("<name>", "invoices"),
    ("<section>", "gpus"),
];

fn query_of(route: &str) -> &'static str {
    match route.rsplit('/').next().unwrap() {
        "session" => "key=2026-05-02",
        "addons" => "addon=backup&state=on",
        "change" => "user=billing@example.com&project=Films",
        "texts" => "section=gpus&name=t4",
        "file" | "xml" | "withdraw" | "return" => "id=F1",
        "transfer" | "void" => "key=B1",
        _ => "reference=B1",
    }
}

#[test]
fn every_route_has_a_rule_and_keeps_it() {
    let tarifa = run_steps("formulas");
    tarifa.set("TARIFA_GATEWAY", "test");
    tarifa.import("clients", "email,name,country\nother@example.com,Other,PT");
    tarifa.import("payments", "reference,received_on,amount,client\nB1,2026-04-02,5,ines@example.com");
    tarifa.send(&[event("1", "upload", "nobody", "2026-03-01T00:00", "{}")]);
    tarifa.apply("effective_from: 2026-05-01\nservice_classes: {assured: {monthly: 1}}");
    tarifa.apply(
        "effective_from: 2026-05-01
plans: {spot: {kind: vps, vcpus: 1, ram_gb: 1, capacity_gb: 1, disk_type: ssd, tariff: basic, os: debian, spot: true}}",
    );
    tarifa.run("resize render --plan spot --max-bid 1 --at 2026-06-01");
    tarifa.run("project move render Films");
    tarifa.add_session("render", "2026-05-02", "2026-05-03");
    tarifa.add_write("B1", "render", "2026-05-02", 1);
    tarifa.database.execute(
        "INSERT INTO branding (logo) VALUES ('\\x89504e470d0a1a0a');
        INSERT INTO quotes SELECT 1, 'q', 1, id, NULL, 1, 1, now(), now() FROM service_classes;
        INSERT INTO disputes VALUES (1, 'INV-2026-000001', 1, now(), 1, 'Wrong');
        INSERT INTO orders SELECT 1, 1, 'new', 'metered', min(id), '{}', '{}', now(), '2099-01-01' FROM cities;
        INSERT INTO holds VALUES (1, 'Order 1 of new', 0, now(), '2099-01-01');
        INSERT INTO api_keys (name, scope, key_hash, created_at, owner_id) VALUES ('Own', 'client', '', now(), 1);
        INSERT INTO mandates VALUES ('M1', 1, 'Ines', 'PT50', '2026-01-01', '2026-01-01');
        INSERT INTO debit_files VALUES ('F1', now(), '2026-05-01', 'PT', 'Seller', 'PT50');
        INSERT INTO direct_debits VALUES ('D1', 'F1', 1, 'INV-2026-000001', 'M1', 1, 'x');
        INSERT INTO webhooks VALUES (1, 'http://127.0.0.1:1', '', now());
        INSERT INTO deliveries VALUES (DEFAULT, 1, 'msg_1', 'invoice.paid', '{}', now())",
    );
    for (name, role) in [("billing", "billing"), ("technical", "technical"), ("other", "owner")] {
        tarifa.add_user("ines@example.com", &format!("{name}@example.com"), role);
    }
    for name in ["ines", "billing", "technical", "other"] {
        succeeded(tarifa.attempt(&format!("password set {name}@example.com"), PASSWORD));
    }
    let (site, routes) = (with_staff(&tarifa), tarifa.run("routes"));
    assert!(routes.lines().count() > 100);

    let mut broken = Vec::new();
    for who in EVERYONE.split(' ') {
        let email = format!("{}@example.com", who.replace("owner", "ines"));
        let visitor = if who == "stranger" { site.stranger() } else { site.signed_in(&email, PASSWORD) };
        let form_token = visitor.get("/login").form_token().to_owned();
        let pages = routes.lines().filter(|line| !line.contains(" /api/") && !line.ends_with(" /metrics"));
        for (method, route) in pages.map(|line| line.split_once(' ').unwrap()) {
            let rule =
                RULES.iter().find(|(_, routes)| routes.split_whitespace().any(|listed| listed == route));
            let is_allowed = rule
                .unwrap_or_else(|| panic!("{route} has no stated rule"))
                .0
                .split(' ')
                .any(|allowed| allowed == who);
            let path =
                PARAMETERS.iter().fold(format!("{route}?{}", query_of(route)), |path, (name, value)| {
                    path.replace(name, value)
                });

            // Those who may are sent no token, so nothing changes and the token's check shows.
            let page = match (method, is_allowed) {
                ("GET", _) => visitor.get(&path),
                (_, true) => visitor.post(&path, &[("origin", "https://elsewhere.example")], ""),
                (_, false) => visitor.submit(&path, &[("form_token", &form_token)]),
            };
            let expected = match (method, is_allowed, who) {
                _ if ["/", "/gateway/return"].contains(&route) && is_allowed => 303,
                _ if ["/gateway/notices", "/login/link"].contains(&route) => 422,
                ("GET", ..) if route.ends_with("/confirm") || route == "/invitation" => 422,
                ("GET", true, _) if route.contains("/call-off") => 303,
                ("GET", true, _) => 200,
                (_, false, "stranger") => 303,
                (_, false, "other") if route.starts_with("/account") => 404,
                _ => 403,
            };
            // Only a person's own data spans their clients.
            let shows_first_client = ["render", "Films", "INV-", "ines@", "billing@"]
                .iter()
                .any(|text| page.text().contains(text));
            if page.status != expected
                || who == "other" && shows_first_client && route != "/security/personal-data"
            {
                broken.push(format!(
                    "{who}: {method} {path} gave {}, not {expected}: {}",
                    page.status,
                    page.text()
                ));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}
