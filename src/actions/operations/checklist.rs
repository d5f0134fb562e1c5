//! Testing and skipping the steps of the setup checklist.

use crate::actions::prelude::*;
use crate::db::task::Notice;
use crate::domain::checklist::{self, Mark};
use crate::domain::moving_in::rehearsal;
use crate::outside::mailer::Mailer;
use crate::values::kinds::ChecklistStep;
use crate::workflows::mail::{self, Addressee, MailId};

/// Take a step that you do not need off the dashboard
#[derive(Args, Validate)]
pub struct SkipStep {
    pub step: ChecklistStep,
}

impl Action for SkipStep {
    type Output = ();
    const NEEDS: Permission = Permission::Admin;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        checklist::add(context.db, &Mark::skipped(self.step))
    }
}

pub struct PassedTest {
    pub result: String,
    /// Something that the test found beside its own subject, and that is probably wrong.
    pub warning: Option<String>,
}

/// Send a mail through the mail server now, and say whether it was accepted
#[derive(Args, Validate)]
pub struct TestMail {
    #[arg(value_name = "EMAIL")]
    #[validate(custom(function = "deliverable"))]
    pub to: Text,
}

impl Action for TestMail {
    type Output = PassedTest;
    const NEEDS: Permission = Permission::Admin;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<PassedTest> {
        let setup = context.setup()?;
        if rehearsal::is_on(context.db)? {
            refuse!(Failed, "this is a rehearsal, so no mail is sent");
        }
        if let Mailer::Folder(_) = setup.mailer {
            refuse!(Failed, "no mail server is set up: see the setting `smtp_url`");
        }
        checklist::forget_test(context.db, ChecklistStep::Mail)?;
        let addressee = Addressee::person(context.db, self.to.to_string(), None, None)?;
        // No job sends it, and jobs count from 1.
        let id = MailId { queued_at: context.now, job_id: 0 };
        mail::send(context.db, setup, &id, addressee, &Notice::Test, context.now).map_err(as_failed_test)?;
        checklist::add(context.db, &Mark::tested(ChecklistStep::Mail, &setup.digests.mail))?;

        let site = &setup.site;
        Ok(PassedTest {
            result: format!("The mail server accepted a mail for {}. Check that it arrives.", self.to),
            warning: (!site.starts_with("https://")).then(|| {
                format!(
                    "Links in mail lead to {site}. Set `public_url` to the https address that clients use."
                )
            }),
        })
    }
}

/// Ask the card gateway whether it accepts the key and knows where to send its notices. No money moves
#[derive(Args, Validate)]
pub struct TestCardGateway {}

impl Action for TestCardGateway {
    type Output = PassedTest;
    const NEEDS: Permission = Permission::Admin;
    const COMMITS: Commits = Commits::InSteps;

    fn run(self, context: &mut Context<'_>) -> Result<PassedTest> {
        let setup = context.setup()?;
        let gateway = setup.gateway(context.db).map_err(as_failed_test)?;
        checklist::forget_test(context.db, ChecklistStep::Payment)?;
        let warning = gateway.test(&setup.site).map_err(as_failed_test)?;
        // A test key that works says nothing about the live key that will replace it.
        let result = if gateway.source().is_live {
            checklist::add(context.db, &Mark::tested(ChecklistStep::Payment, &setup.digests.gateway))?;
            "The gateway accepts the live key."
        } else {
            "The gateway answers. It is in test mode, and moves no money."
        };
        Ok(PassedTest { result: result.into(), warning })
    }
}

/// Elsewhere the cause of an outage is only logged. Here it is the very thing that the admin asked for.
fn as_failed_test(error: Error) -> Error {
    match error {
        Error::Unavailable(cause) => refusal!(Failed { cause }),
        other => other,
    }
}
