//! The settings file, the environment over it, and what `serve` refuses.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::harness::{Site, Tarifa, text};

const SECRET: &str = "s3cr3t";

fn with_file(lines: &str) -> Tarifa {
    let tarifa = Tarifa::empty();
    let file = tarifa.data_dir.path().join("tarifa.yaml");
    fs::write(&file, lines).unwrap();
    fs::set_permissions(&file, PermissionsExt::from_mode(0o644)).unwrap();
    tarifa
}

#[test]
fn the_environment_wins_over_the_file_and_secrets_are_not_listed() {
    let smtp = format!("smtp_url: smtps://me:{SECRET}@localhost");
    let tarifa =
        with_file(&format!("\u{feff}# Ours\r\nretry_days: 2, 4\r\nminimum_charge: 0.10\r\nvies:\r\n{smtp}"));
    tarifa.set("TARIFA_RETRY_DAYS", "5");
    let listed = tarifa.run("settings");
    let line = |name: &str| listed.lines().find(|line| line.starts_with(name)).unwrap();
    assert_eq!(
        Vec::from_iter(line("retry_days").split_whitespace()),
        ["retry_days", "5", "TARIFA_RETRY_DAYS"]
    );
    assert!(line("minimum_charge").contains(" 0.10 ") && line("minimum_charge").contains("tarifa.yaml"));
    assert!(line("smtp_url").contains("(not shown)") && !listed.contains(SECRET));
}

#[test]
fn the_file_can_name_the_database() {
    let (tarifa, other) = (Tarifa::empty(), Tarifa::new());
    let file = tarifa.data_dir.path().join("elsewhere.yaml");
    tarifa.set("TARIFA_CONFIG", file.to_str().unwrap());
    tarifa.refuses("report clients", "", "elsewhere.yaml");
    fs::write(&file, format!("database_url: {}", other.database.address)).unwrap();
    assert!(!tarifa.run("report clients").contains("Ana Reis"));
    tarifa.set("DATABASE_URL", "");
    assert!(tarifa.run("report clients").contains("Ana Reis"));
}

#[test]
fn a_wrong_variable_is_refused_by_name_and_never_quoted() {
    let tarifa = Tarifa::empty();
    for (variable, value) in [
        ("TARIFA_GATEWAY", "paypal"),
        ("TARIFA_GATEWAY", "stripe"),
        ("TARIFA_GATEWY", "test"),
        ("TARIFA_DATABASE_URL", "postgres://localhost/billing"),
        ("TARIFA_SMTP_URL", "me:s3cr3t@localhost"),
        ("TARIFA_REPLICA_URL", "postgres://me:s3cr3t/x@localhost/billing"),
        ("TARIFA_REMINDER_DAYS", "30,10"),
        ("TARIFA_AUTO_CLOSE", "yes"),
        ("TARIFA_LISTEN", "8000"),
        ("TARIFA_TRUSTED_PROXIES", "nginx"),
        ("TARIFA_FONT_DIR", "/no/such/folder"),
    ] {
        let output = tarifa.command("report invoices").env(variable, value).output().unwrap();
        let said = text(&output.stderr);
        assert_eq!(output.status.code(), Some(1), "{variable}");
        assert!(said.contains(variable) && !said.contains(SECRET), "{said}");
    }
}

#[test]
fn a_wrong_line_is_refused_by_name_or_number_and_never_quoted() {
    for (lines, expected) in [
        ("vies: on\ngatewy: test", "line 2: `gatewy` is not a setting; did you mean `gateway:`?"),
        ("auto_close: maybe", "`auto_close` in /"),
        ("data_dir: /x\nfont_dir: fonts", "must be an absolute path"),
        ("vies: on\nstripe_secret_key=s3cr3t", "line 2"),
        ("stripe_secret_key s3cr3t", "line 1"),
        ("vies: on\nvies: off", "line 2"),
        ("retry_days: [1, 3]", "commas between several values"),
    ] {
        let output = with_file(lines).attempt("serve --port 0", "");
        assert!(!text(&output.stderr).contains(SECRET));
        crate::harness::assert_refused(output, expected);
    }
}

#[test]
fn a_public_server_refuses_each_unsafe_setting() {
    let tarifa = with_file(
        "public_url: http://billing.example\ngateway: test\nsmtp_url: smtp://me:s3cr3t@mail.invalid",
    );
    tarifa.database.execute(&format!("ALTER DATABASE {} SET synchronous_commit = off", tarifa.database.name));
    let output = tarifa.attempt("serve --port 0", "");
    let said = text(&output.stderr);
    assert_eq!(output.status.code(), Some(1));
    let named = [
        "public_url",
        "trusted_proxies",
        "TARIFA_CLOCK stops",
        "`gateway`",
        "smtp_url",
        "synchronous_commit",
    ];
    for danger in named.into_iter().chain(["chmod o="]) {
        assert!(said.contains(danger), "{danger}: {said}");
    }
    assert!(!said.contains(SECRET));
    Tarifa::empty().refuses("serve --port 0 --address 0.0.0.0", "", "must be the https address");
}

#[test]
fn allow_unsafe_turns_the_refusal_into_warnings() {
    let tarifa = with_file("public_url: https://billing.example\ntrusted_proxies: 127.0.0.1\ngateway: test");
    tarifa.refuses("serve --port 0", "", "made-up cards");
    tarifa.set("TARIFA_ALLOW_UNSAFE", "on");
    let site = Site::start(tarifa.command("serve"));
    assert_eq!(site.stranger().get("/health").status, 200);
    assert!(
        site.stop().iter().any(|line| line["level"] == "WARN" && line.to_string().contains("made-up cards"))
    );
}
