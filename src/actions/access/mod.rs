//! Actions on who can get in: signing up and in, passwords, staff, clients' users and keys.

mod keys;
mod passwords;
mod sign_in;
mod sign_in_links;
mod sign_up;
mod staff;
mod users;

pub use keys::{CreateKey, CreateOwnKey, RevokeKey, RevokeOwnKey};
pub use passwords::{
    AskForReset, ChangePassword, Proof, RenewRecoveryCodes, ResetPassword, SetPassword, SwitchSecondFactor,
};
pub use sign_in::{SignIn, SignOut, SwitchClient};
pub use sign_in_links::{CreateSignInLink, UseSignInLink};
pub use sign_up::{FinishSignUp, SignUp};
pub use staff::{AddStaff, SetRole};
pub use users::{AcceptInvitation, ChangeUserRole, InviteUser, RemoveUser};
