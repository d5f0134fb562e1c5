use crate::actions::prelude::*;
use crate::domain::evidence;

/// Signs evidence with a new key from now on. What was signed before still verifies with its own.
#[derive(Validate)]
pub struct RotateSigningKey {}

impl Action for RotateSigningKey {
    /// The new public key.
    type Output = String;
    const NEEDS: Permission = Permission::Operator;

    fn run(self, context: &mut Context<'_>) -> Result<String> {
        evidence::rotate_key(context.db, context.now)
    }
}
