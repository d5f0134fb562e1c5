//! Nobody gains a role's rights except through an admin, and nobody keeps them afterwards.

use crate::harness::{ANA, PASSWORD, Site, Tarifa, accepted, admin, eventually, succeeded, with_staff};

fn file_with_hash(email: &str) -> String {
    format!("email,name,country,password_hash\n{email},Bo,PT,{}\n", bcrypt::hash(PASSWORD, 4).unwrap())
}

pub fn can_sign_in(site: &Site, email: &str) -> bool {
    site.stranger().submit("/login", &[("email", email), ("password", PASSWORD)]).status == 303
}

fn set_role(site: &Site, email: &str, role: &str) {
    let (admin, path) = (admin(site), "/admin/staff/role");
    let answer = admin.fill_in(path, &[("email", email), ("role", role)]);
    let is_client = answer.body.contains("Put a client on the staff?");
    accepted(if is_client { admin.send(path, &answer, &[]) } else { answer });
}

#[test]
fn a_hash_is_never_imported_onto_staff() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    set_role(&site, "new@example.com", "admin");
    tarifa.refuses("import clients -", &file_with_hash("NEW@example.com"), "is on the staff");
    assert!(!can_sign_in(&site, "new@example.com"));
}

#[test]
fn a_new_role_needs_a_new_password_from_the_mailed_link() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    tarifa.import("clients", &file_with_hash("bo@example.com"));

    for (count, role) in [(1, "support"), (2, "admin")] {
        let earlier = site.signed_in("bo@example.com", PASSWORD);
        set_role(&site, "bo@example.com", role);
        assert_eq!(earlier.get("/admin").status, 303);
        assert!(!can_sign_in(&site, "bo@example.com"));

        eventually(|| tarifa.mail().len() == count);
        let path = &tarifa.mailed_link(&site, count - 1);
        accepted(site.stranger().fill_in(path, &[("password", PASSWORD)]));
    }
    let bo = site.signed_in("bo@example.com", PASSWORD);
    set_role(&site, "bo@example.com", "admin");
    assert_eq!(bo.get("/admin/staff").status, 200, "saving the same role changes nothing");
}

#[test]
fn losing_a_role_signs_out_everywhere_and_only_a_client_can_come_back() {
    let tarifa = Tarifa::new();
    succeeded(tarifa.attempt(&format!("staff add {ANA} --role support"), PASSWORD));
    let site = with_staff(&tarifa);
    for (email, is_client) in [("support@example.com", false), (ANA, true)] {
        let browsers = [(); 2].map(|()| site.signed_in(email, PASSWORD));
        set_role(&site, email, "none");
        assert_eq!(browsers.map(|browser| browser.get("/security").status), [303, 303]);
        assert_eq!(can_sign_in(&site, email), is_client);
    }
    site.stranger().fill_in("/reset", &[("email", "support@example.com")]);
    assert_eq!(tarifa.new_subjects(), [""; 0]);
}

#[test]
fn a_file_does_only_what_its_sender_may_do_by_form() {
    let tarifa = Tarifa::new();
    let site = with_staff(&tarifa);
    let (support, admin) = (site.signed_in("support@example.com", PASSWORD), admin(&site));
    let service = format!(
        "ref,client,kind,city,started_at,billed_until\nbox,{ANA},metered,Porto,2026-01-01,2030-01-01\n"
    );
    for (kind, table) in [
        ("clients", file_with_hash("bo@example.com")),
        ("clients", "email,name,country,group\nbo@example.com,Bo,PT,resellers\n".into()),
        ("clients", "email,name,country,payment\nbo@example.com,Bo,PT,prepaid\n".into()),
        ("services", service),
    ] {
        let refusal = support.upload("/admin/import", &[("kind", kind)], &table);
        assert!(refusal.status == 422 && refusal.body.contains("your role may not set this"), "{table}");
        admin.upload("/admin/import", &[("kind", kind)], &table).assert_shows(&["The file has no faults"]);
    }
    let unfilled = "email,name,country,group,payment,password_hash\nbo@example.com,Bo,PT,,,\n";
    support
        .upload("/admin/import", &[("kind", "clients")], unfilled)
        .assert_shows(&["The file has no faults"]);
}
