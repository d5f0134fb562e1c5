//! Who may use a route.

use crate::domain::access::sign_ins::User;
use crate::values::kinds::Role;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Anyone,
    SignedIn,
    Client,
    Staff,
    /// Support staff and admins.
    Support,
    /// Accountants and admins.
    Accounts,
    Admin,
}

impl Rule {
    pub fn admits(self, user: Option<&User>) -> bool {
        let role = user.and_then(|user| user.role);
        match self {
            Self::Anyone => true,
            Self::SignedIn => user.is_some(),
            Self::Client => user.is_some_and(|user| user.client_name.is_some()),
            Self::Staff => role.is_some(),
            Self::Support => matches!(role, Some(Role::Admin | Role::Support)),
            Self::Accounts => matches!(role, Some(Role::Admin | Role::Accountant)),
            Self::Admin => role == Some(Role::Admin),
        }
    }
}
