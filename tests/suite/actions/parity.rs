//! Each action is offered by the pages, the API and the command line, or this file says why not.

use std::collections::BTreeSet;

use regex::Regex;

use crate::architecture::sources;

const EDGES: [&str; 3] = ["web", "api", "cli"];

/// The edges that lack some actions, those actions, and the reason.
const EXCEPTIONS: [(&str, &str, &str); 13] = [
    (
        "api cli",
        "SignUp FinishSignUp SignIn UseSignInLink SignOut AskForReset ResetPassword ChangePassword \
         SwitchSecondFactor RenewRecoveryCodes AskForNewEmail ConfirmNewEmail CreateOwnKey RevokeOwnKey \
         AcceptInvitation SwitchClient",
        "A person does this in their own browser, and proves who they are with a password or a mailed link.",
    ),
    (
        "cli",
        "OpenDispute SetCreditAlerts ChooseCard RemoveCard",
        "Only a client does this, and the command line acts for the provider.",
    ),
    ("web cli", "ReserveCredit ReleaseHold", "A hold belongs to the program that will spend it."),
    (
        "web cli",
        "ReportRunningInstances ReportLoad",
        "Only the platform knows this, and it changes by the minute.",
    ),
    ("web", "CreateSignInLink", "Staff have their own pages, and must not sign in as a client."),
    (
        "web",
        "AcceptQuote",
        "The page has one form, which proposes a price. Proposing the one on offer accepts it.",
    ),
    (
        "api",
        "CreateKey RevokeKey SetRole",
        "A key that has leaked must not be able to outlive its revocation.",
    ),
    (
        "web api",
        "AddStaff SetPassword",
        "It sets someone else's password, as for the first admin. On the pages, `SetRole` mails a link instead.",
    ),
    (
        "web api",
        "SetTaxStatus",
        "It is one command for what `ChangeClient` and `RecordVatCheck` do on every edge.",
    ),
    (
        "web api",
        "AddAccountant RemoveAccountant Distribute RotateSigningKey",
        "It changes the database's own logins, layout or keys, so it is for whoever runs the server.",
    ),
    (
        "web api",
        "StartRehearsal EndRehearsal SetNextNumber ConfirmRestore",
        "It is a step of moving in or of restoring a backup, which are done at the server.",
    ),
    ("api", "TestMail TestCardGateway SkipStep", "A person does this once, while setting the server up."),
    ("web api", "CompareWithGateway", "A job does it every day. The command is for just after a restore."),
];

#[test]
fn every_edge_offers_every_action_or_has_a_reason() {
    let sources = sources();
    let code_of = |folder: &str| {
        String::from_iter(
            sources.iter().filter(|(path, _)| path.starts_with(folder)).map(|(_, code)| &**code),
        )
    };
    let (implementations, actions_code) = (Regex::new(r"impl Action for (\w+)").unwrap(), code_of("actions"));
    let actions =
        Vec::from_iter(implementations.captures_iter(&actions_code).map(|found| found[1].to_owned()));
    assert!(actions.len() > 80);

    // A name in a comment, or in quotes, is no way in.
    let mentions = Regex::new(r#"//.*|"\w+""#).unwrap();
    let mut lacking = BTreeSet::new();
    for edge in EDGES {
        let code = mentions.replace_all(&code_of(edge), "").into_owned();
        let words = BTreeSet::from_iter(code.split(|letter: char| !letter.is_alphanumeric()));
        lacking.extend(
            actions.iter().filter(|action| !words.contains(action.as_str())).map(|action| (edge, &**action)),
        );
    }

    let mut excused = BTreeSet::new();
    for (edges, actions, _reason) in EXCEPTIONS {
        excused
            .extend(edges.split(' ').flat_map(|edge| actions.split(' ').map(move |action| (edge, action))));
    }
    assert_eq!(
        Vec::from_iter(lacking.difference(&excused)),
        [&("", ""); 0],
        "these need a way in, or a reason"
    );
    assert_eq!(Vec::from_iter(excused.difference(&lacking)), [&("", ""); 0], "these need no reason any more");
}
