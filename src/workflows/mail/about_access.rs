//! Mail about an account: getting in, and its standing.

use super::letter::{Letter, Writer};
use crate::values::kinds::ClientRole;

impl<'a> Writer<'a, '_> {
    pub(super) fn confirm_email(&self, link: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-confirm-subject"))
            .paragraph(self.words.say("mail-confirm"))
            .link(self.words.say("finish-signing-up"), link)
    }

    pub(super) fn confirm_new_email(&self, link: &str) -> Letter<'a> {
        self.begin(self.words.say("confirm-new-email"))
            .paragraph(self.words.say("mail-new-email"))
            .link(self.words.say("confirm-new-email"), link)
    }

    pub(super) fn email_changed(&self, new_email: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-email-changed-subject"))
            .paragraph(self.words.say("mail-email-changed").with("email", new_email))
            .paragraph(self.words.say("mail-not-you"))
    }

    pub(super) fn reset(&self, link: &str) -> Letter<'a> {
        self.begin(self.words.say("set-new-password"))
            .paragraph(self.words.say("mail-reset"))
            .link(self.words.say("set-new-password"), link)
    }

    pub(super) fn invitation(&self, link: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-invitation-subject"))
            .paragraph(self.words.say("mail-invitation"))
            .link(self.words.say("choose-password"), link)
    }

    pub(super) fn invitation_to_join(&self, client: &str, role: ClientRole, link: &str) -> Letter<'a> {
        let words = self.words;
        self.begin(words.say("join-client").with("client", client))
            .paragraph(words.say("invited-as").with("client", client).with("role", words.name("role", role)))
            .paragraph(words.name("role-may", role))
            .paragraph(words.say("mail-join"))
            .link(words.say("accept-invitation"), link)
    }

    pub(super) fn password_changed(&self) -> Letter<'a> {
        self.begin(self.words.say("mail-password-subject"))
            .paragraph(self.words.say("mail-password"))
            .paragraph(self.words.say("mail-password-not-you"))
            .page(self.words.say("set-new-password"), "/reset")
    }

    pub(super) fn second_factor_off(&self) -> Letter<'a> {
        self.begin(self.words.say("mail-second-factor-subject"))
            .paragraph(self.words.say("mail-second-factor"))
            .paragraph(self.words.say("mail-not-you"))
    }

    pub(super) fn suspended_by_staff(&self, reason: &str) -> Letter<'a> {
        self.begin(self.words.say("mail-suspended-subject"))
            .paragraph(self.words.say("mail-suspended-by-staff").with("reason", reason))
            .paragraph(self.words.say("mail-reply-to-settle"))
    }

    pub(super) fn resumed(&self) -> Letter<'a> {
        self.begin(self.words.say("mail-resumed-subject"))
            .paragraph(self.words.say("mail-resumed"))
            .page(self.words.say("open-account"), "/account")
    }

    pub(super) fn account_closing(&self) -> Letter<'a> {
        self.begin(self.words.say("mail-closing-subject"))
            .paragraph(self.words.say("mail-closing"))
            .page(self.words.say("see-invoices"), "/account/invoices")
    }

    pub(super) fn account_closed(&self) -> Letter<'a> {
        self.begin(self.words.say("mail-closed-subject"))
            .paragraph(self.words.say("mail-closed"))
            .page(self.words.say("see-invoices"), "/account/invoices")
    }
}
