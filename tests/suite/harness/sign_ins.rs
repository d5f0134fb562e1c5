//! Servers on which a client or the staff can sign in.

use super::{Site, Tarifa, Visitor, succeeded};

pub const PASSWORD: &str = "Correct-h0rse";

impl Tarifa {
    /// Gives that user the password [`PASSWORD`].
    #[track_caller]
    pub fn set_password(&self, email: &str) {
        succeeded(self.attempt(&format!("password set {email}"), format!("{PASSWORD}\n")));
    }
}

pub fn serve_with_password(tarifa: &Tarifa, email: &str) -> Site {
    tarifa.set_password(email);
    tarifa.serve()
}

/// Has one member of staff in each role, such as `support@example.com`.
pub fn with_staff(tarifa: &Tarifa) -> Site {
    for role in ["admin", "support", "accountant"] {
        succeeded(tarifa.attempt(&format!("staff add {role}@example.com --role {role}"), PASSWORD));
    }
    tarifa.serve()
}

pub fn admin(site: &Site) -> Visitor<'_> {
    site.signed_in("admin@example.com", PASSWORD)
}
