//! Changing a client's email.

use crate::harness::{ANA, PASSWORD, Tarifa, accepted, eventually, serve_with_password, with_staff};
use crate::web::roles::can_sign_in;

const NEW: &str = "ana@new.example";

#[test]
fn a_client_confirms_at_the_new_address_and_is_told_at_the_old() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    let (ana, path) = (site.signed_in(ANA, PASSWORD), "/account/profile/email");
    assert_eq!(ana.fill_in(path, &[("email", NEW), ("current", "Wrong-h0rse")]).status, 422);
    ana.fill_in(path, &[("email", NEW), ("current", PASSWORD)]).assert_shows(&[NEW]);
    let link = tarifa.mailed_link(&site, 0);
    assert!(tarifa.mail()[0].contains(&format!("<{NEW}>")) && !can_sign_in(&site, NEW));

    accepted(site.stranger().fill_in(&link, &[]));
    eventually(|| tarifa.mail().len() == 2);
    assert!(tarifa.mail()[1].contains(&format!("<{ANA}>")) && tarifa.mail()[1].contains(NEW));
    assert_eq!((can_sign_in(&site, NEW), can_sign_in(&site, ANA)), (true, false));
    assert_eq!((ana.get("/account").status, site.stranger().get(&link).status), (303, 422));
}

#[test]
fn a_link_at_the_former_address_stops_working_and_documents_keep_it() {
    let tarifa = Tarifa::new();
    let site = serve_with_password(&tarifa, ANA);
    site.stranger().fill_in("/reset", &[("email", ANA)]);
    let reset = tarifa.mailed_link(&site, 0);
    let number = tarifa.invoice("10");
    let evidence = tarifa.evidence(&number);

    tarifa.run(&format!("client email {ANA} {NEW}"));
    assert_eq!(site.stranger().get(&reset).status, 422);
    assert_eq!(tarifa.evidence(&number), evidence);
    assert_eq!(tarifa.rows("SELECT client, balance FROM reports.balances"), [format!("{NEW} -10.00")]);
    tarifa.refuses("import clients -", &format!("email,name,country\n{ANA},Ana Reis,PT"), NEW);
}

#[test]
fn nobody_gets_anothers_address_or_role_by_a_change() {
    let tarifa = Tarifa::new();
    tarifa.import("clients", "email,name,country\nadmin@example.com,The Admin,PT");
    let site = with_staff(&tarifa);
    tarifa.refuses(&format!("client email {ANA} ADMIN@example.com"), "", "already has this email");
    tarifa.refuses(&format!("client email {ANA} 'ana at home'"), "", "email");

    let support = site.signed_in("support@example.com", PASSWORD);
    let page = support.fill_in("/admin/clients/2/email", &[("email", "mine@example.com")]);
    assert!(page.status == 422 && page.body.contains("also on the staff"), "{}", page.body);
    accepted(support.fill_in("/admin/clients/1/email", &[("email", NEW)]));
}

#[test]
fn an_erasure_leaves_no_former_address() {
    let tarifa = Tarifa::new();
    tarifa.run("webhooks add http://127.0.0.1:1/hook --types client.email_changed");
    tarifa.run(&format!("client email {ANA} {NEW}"));
    assert!(tarifa.run(&format!("client export {NEW}")).contains(ANA));
    tarifa.run(&format!("client close {NEW}"));
    tarifa.run(&format!("client erase {NEW}"));
    let tables = tarifa.rows("SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
    for table in tables {
        let naming_her =
            format!("SELECT stored::text FROM {table} AS stored WHERE stored::text LIKE '%ana@%'");
        assert_eq!(tarifa.rows(&naming_her), [""; 0], "{table}");
    }
}
