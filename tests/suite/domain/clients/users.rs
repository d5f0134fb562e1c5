//! A client's users: inviting, switching, removing, and who gets which mail.

use serde_json::Value;

use crate::harness::{ANA, Api, PASSWORD, Site, Tarifa, Visitor, accepted, admin, eventually, with_staff};

const BO: &str = "bo@example.com";
const FIRM: &str = "firm@example.com";

/// The staff are added first, so that the second client and its founder get different ids and no code can confuse them.
fn two_clients() -> (Tarifa, Site) {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    tarifa.import("clients", &format!("email,name,country\n{FIRM},The Firm,PT"));
    for email in [ANA, FIRM] {
        tarifa.set_password(email);
    }
    (tarifa, site)
}

fn join<'a>(tarifa: &Tarifa, site: &'a Site, client: &str, email: &str, role: &str) -> Visitor<'a> {
    tarifa.add_user(client, email, role);
    tarifa.set_password(email);
    site.signed_in(email, PASSWORD)
}

fn manage(email: &str) -> String {
    format!("/account/users/change?user={email}")
}

fn readers_of(tarifa: &Tarifa, subject: &str) -> Vec<String> {
    tarifa.rows(&format!(
        "SELECT email FROM sent_mail WHERE subject LIKE '{subject}%' AND failure IS NULL ORDER BY 1"
    ))
}

#[test]
fn an_invitation_gives_access_once_it_is_accepted_and_works_once() {
    let (tarifa, site) = two_clients();
    let (firm, stranger) = (site.signed_in(FIRM, PASSWORD), site.stranger());
    let invite = |email| firm.fill_in("/account/users", &[("user", email), ("role", "billing")]);
    invite("FIRM@example.com").assert_refuses(&["already a user"]);
    invite(BO).assert_outcome("on its way to bo@example.com");
    let link = tarifa.mailed_link(&site, 0);
    assert!(tarifa.mail()[0].contains("The Firm, in the role “Billing”"));
    assert!(tarifa.run(&format!("user list {FIRM}")).contains("2026-12-08"));

    stranger.fill_in(&link, &[("password", "weak")]).assert_refuses(&["8 to 1,024"]);
    accepted(stranger.fill_in(&link, &[("password", PASSWORD)]));
    assert_eq!(stranger.get(&link).status, 422);
    site.signed_in(BO, PASSWORD).get("/account/billing").assert_shows(&[BO]);

    // Someone who has a password keeps it, and is not signed in by the link.
    accepted(invite(ANA));
    let joined = stranger.fill_in(&tarifa.mailed_link(&site, 1), &[("password", "Planted-passw0rd")]);
    assert!(joined.status == 303 && !format!("{:?}", joined.headers).contains("tarifa_sign_in"));
    site.signed_in(ANA, PASSWORD).get("/account/switch").assert_shows(&["Ana Reis", "The Firm"]);

    accepted(invite("cy@example.com"));
    let link = tarifa.mailed_link(&site, 2);
    accepted(firm.fill_in(&manage("cy@example.com"), &[("remove", "yes")]));
    assert_eq!(stranger.get(&link).status, 422);
    assert!(tarifa.rows("SELECT FROM users WHERE email LIKE 'cy@%'").is_empty());
}

#[test]
fn a_user_of_two_clients_is_in_one_at_a_time() {
    let (tarifa, site) = two_clients();
    let own_invoice = format!("/account/invoices/{}", tarifa.invoice("10"));
    let ana = join(&tarifa, &site, FIRM, ANA, "billing");
    let (profile, users) = (ana.get("/account/profile"), ana.get("/account/users"));
    assert_eq!([ana.get(&own_invoice).status, users.status], [200, 200]);

    let asked = ana.get("/account/billing/alerts?account=cl_2");
    assert_eq!(asked.header("location"), "/account/switch?to=2&next=%2Faccount%2Fbilling%2Falerts");
    assert_eq!(
        ana.fill_in(asked.header("location"), &[("to", "2")]).header("location"),
        "/account/billing/alerts"
    );
    assert_eq!([ana.get(&own_invoice).status, ana.get("/account/users").status], [404, 403]);
    assert!(!ana.get("/account").text().contains("Ana Reis"));

    // The form was opened for her own account.
    assert_eq!(ana.send("/account/profile", &profile, &[("name", "Renamed"), ("country", "PT")]).status, 403);
    accepted(ana.fill_in("/account/profile", &[("name", "Firm, Lda."), ("country", "PT")]));
    assert_eq!(
        tarifa.rows("SELECT actor, owner_id FROM audit_log WHERE name = 'Change client'"),
        [format!("{ANA} 2")]
    );
    site.signed_in(FIRM, PASSWORD).fill_in("/account/switch", &[("to", "1")]).assert_refuses(&["nothing at"]);
}

#[test]
fn a_storefronts_link_opens_only_the_client_that_it_is_for() {
    let (tarifa, site) = two_clients();
    tarifa.add_user(FIRM, ANA, "technical");
    tarifa.set("TARIFA_PUBLIC_URL", &site.address);
    tarifa.refuses(&format!("client sign-in-link {ANA} --user {FIRM}"), "", "no user of this client");
    let link = tarifa.run(&format!("client sign-in-link {FIRM} --user {ANA}"));
    let mut visitor = site.stranger();
    let entered = visitor.get(link.trim().trim_start_matches(&site.address));
    visitor.cookie = format!("tarifa_sign_in={}", entered.cookie("tarifa_sign_in").unwrap());

    assert!(!visitor.get("/account/switch").text().contains("Ana Reis"));
    assert_eq!(visitor.fill_in("/account/switch", &[("to", "1")]).status, 422);
    assert_eq!(visitor.get("/security/personal-data").status, 403);
    tarifa.run(&format!("user remove {FIRM} {ANA}"));
    assert_eq!(visitor.get("/account").status, 303);
}

#[test]
fn a_removed_owner_loses_every_way_in_and_the_last_one_stays() {
    let (tarifa, site) = two_clients();
    let founder = site.signed_in(FIRM, PASSWORD);
    for change in [("remove", "yes"), ("role", "billing")] {
        founder.fill_in(&manage(FIRM), &[change]).assert_refuses(&["needs an owner"]);
    }
    tarifa.refuses(&format!("user remove {FIRM} {FIRM}"), "", "last owner");

    let page = founder.fill_in("/account/keys", &[("name", "Mine")]).text();
    let key = Api::with_key(&site, page.split(' ').find(|word| word.starts_with("tarifa_")).unwrap());
    accepted(founder.fill_in("/account/users", &[("user", "private@example.com"), ("role", "owner")]));
    let invitation = tarifa.mailed_link(&site, 0);
    assert_eq!(key.get("/invoices").status, 200);

    let bo = join(&tarifa, &site, FIRM, BO, "owner");
    accepted(bo.fill_in(&manage(FIRM), &[("remove", "yes")]));
    assert_eq!([founder.get("/account").status, key.get("/invoices").status], [303, 401]);
    assert_eq!(site.stranger().get(&invitation).status, 422);
    assert_eq!(site.stranger().submit("/login", &[("email", FIRM), ("password", PASSWORD)]).status, 422);
    tarifa.refuses(&format!("client sign-in-link {FIRM}"), "", "no user of this client");

    tarifa.run(&format!("charge {FIRM} --amount 1 --description Work"));
    eventually(|| readers_of(&tarifa, "Invoice") == [BO]);
    bo.get("/account/users").assert_shows(&["no longer a user"]);
    accepted(bo.fill_in(&manage(BO), &[("names_account", "yes")]));
    assert_eq!(tarifa.rows("SELECT client FROM reports.invoices"), [BO]);
    assert_eq!(bo.get("/account").status, 200);
}

#[test]
fn each_role_gets_the_mail_that_concerns_it_and_one_bad_address_stops_no_other() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", &format!("email,name,country\n{FIRM},The Firm,PT"));
    for (email, role) in [("a..b@example.com", "billing"), (FIRM, "billing"), (BO, "technical")] {
        tarifa.add_user(ANA, email, role);
    }
    tarifa.invoice("10");
    tarifa.run(&format!("client suspend {ANA} --reason Abuse"));
    tarifa.run("jobs run");
    assert_eq!(readers_of(&tarifa, "Invoice"), [ANA, FIRM]);
    assert_eq!(readers_of(&tarifa, "Your account is suspended"), [ANA, BO, FIRM]);
    assert_eq!(tarifa.rows("SELECT DISTINCT email FROM sent_mail WHERE failure <> ''"), ["a..b@example.com"]);

    let names_client = |mail: &&String| mail.contains("/account/invoices/INV-2026-000001?account=cl_1");
    let named = Vec::from_iter(tarifa.mail().iter().filter(names_client).map(|mail| mail.contains(FIRM)));
    assert_eq!(named, [true]);
}

#[test]
fn a_persons_data_is_theirs_and_a_clients_holds_nothing_of_another_client() {
    let (tarifa, site) = two_clients();
    tarifa.add_user(ANA, BO, "billing");
    let bo = join(&tarifa, &site, FIRM, BO, "owner");
    accepted(bo.fill_in("/account/profile", &[("name", "Secret Name"), ("country", "PT")]));
    accepted(bo.fill_in("/account/switch", &[("to", "2")]));
    accepted(bo.fill_in("/account/billing/alerts", &[("monthly_budget", "77")]));

    let own = bo.get("/security/personal-data").json(200);
    assert_eq!([&own["clients"][0]["role"], &own["clients"][1]["role"]], ["billing", "owner"]);
    assert!(own["activity"].to_string().contains("Secret Name"));
    let exported = tarifa.run(&format!("client export {FIRM}"));
    let firms: Value = serde_json::from_str(&exported).unwrap();
    assert_eq!([&firms["users"][1]["email"], &firms["activity"][0]["actor"]], [BO, BO]);
    assert!(!exported.contains("Secret Name"));

    // Bo has another client, so only the founder goes with the firm.
    tarifa.run(&format!("client close {FIRM}"));
    tarifa.run(&format!("client erase {FIRM}"));
    assert_eq!(tables_that_hold(&tarifa, FIRM), [""; 0]);
    bo.get("/account").assert_shows(&["Secret Name"]);

    tarifa.refuses(&format!("user erase {ANA}"), "", "email of the client");
    tarifa.refuses("user erase nobody@example.com", "", "nobody has the email");
    admin(&site)
        .confirm("/admin/people", &[("user", BO), ("erase", "yes")])
        .assert_outcome("@erased.invalid");
    assert_eq!((tables_that_hold(&tarifa, BO).len(), bo.get("/account").status), (0, 303));
    assert_eq!(
        tarifa.rows("SELECT actor FROM audit_log WHERE name = 'Change client'"),
        ["user-6@erased.invalid"]
    );
}

fn tables_that_hold(tarifa: &Tarifa, email: &str) -> Vec<String> {
    let mut tables = tarifa.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
    tables.retain(|table| tarifa.rows(&format!("TABLE {table}")).concat().contains(email));
    tables
}

#[test]
fn a_user_of_another_client_can_sign_up_for_their_own() {
    let tarifa = Tarifa::new();
    tarifa.set("TARIFA_GATEWAY", "test");
    let site = tarifa.serve();
    join(&tarifa, &site, ANA, BO, "technical");
    let stranger = site.stranger();
    stranger.fill_in("/signup", &[("email", BO), ("name", "Bo’s Own"), ("country", "PT")]);
    accepted(stranger.fill_in(&tarifa.mailed_link(&site, 0), &[("password", "Another-passw0rd")]));
    site.signed_in(BO, "Another-passw0rd").get("/account/switch").assert_shows(&["Ana Reis", "Bo’s Own"]);
}
