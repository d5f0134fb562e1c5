use crate::actions::prelude::*;
use crate::domain::access::{self, staff};
use crate::values::kinds::Role;

/// Give someone a role and mail them a link to choose a password, or take their role away
#[derive(Args, Validate)]
pub struct SetRole {
    #[validate(custom(function = deliverable))]
    pub email: Text,
    /// Without it, they leave the staff
    #[arg(long)]
    pub role: Option<Role>,
}

impl Action for SetRole {
    type Output = ();
    const NEEDS: Permission = Permission::ManageAccess;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        let before = match access::user_id(context.db, &self.email)? {
            Some(user_id) => staff::role_of(context.db, user_id)?,
            None if self.role.is_some() => None,
            None => return Err(Error::invalid("email", Refusal::UnknownUser { email: self.email.into() })),
        };
        context.note_earlier("role", before, self.role);
        staff::set_role(context.db, &self.email, self.role)
    }
}

/// Give someone a role and a password, read from standard input
#[derive(Args, Validate)]
pub struct AddStaff {
    #[validate(custom(function = deliverable))]
    pub email: Text,
    #[arg(long)]
    pub role: Role,
    #[arg(skip)]
    pub password: String,
}

impl Action for AddStaff {
    type Output = ();
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<()> {
        staff::add(context.db, &self.email, self.role, &self.password)
    }
}
