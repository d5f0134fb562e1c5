//! The password rule, and Argon2id hashes.

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{self, PasswordHasher, PasswordVerifier};
use diesel::prelude::*;
use validator::{Validate, ValidationError};

use super::has_email;
use crate::db::schema::{sign_ins, users};
use crate::values::error::{Error, Result, refusal};
use crate::values::ids::UserId;
use crate::values::refusal::Refusal;

#[derive(Validate)]
struct NewPassword<'a> {
    #[validate(length(min = 8, max = 1024), custom(function = has_every_class))]
    text: &'a str,
}

fn has_every_class(password: &str) -> Result<(), ValidationError> {
    let is_symbol = |letter: char| !letter.is_alphanumeric() && !letter.is_whitespace();
    let classes = [char::is_numeric, char::is_uppercase, is_symbol];
    if classes.iter().all(|is_in_class| password.chars().any(is_in_class)) {
        Ok(())
    } else {
        Err(ValidationError::new("classes"))
    }
}

fn hashing_failed(cause: impl std::fmt::Display) -> Error {
    Error::Unavailable(format!("password hashing failed: {cause}"))
}

fn hash(password: &str) -> Result<String> {
    Ok(Argon2::default().hash_password(password.as_bytes()).map_err(hashing_failed)?.to_string())
}

/// Whether it is a bcrypt hash, which only an import stores.
pub fn is_imported(stored: &str) -> bool {
    stored.starts_with("$2")
}

/// Replaces an imported bcrypt hash, given the password that matched it.
pub fn upgrade(connection: &mut PgConnection, user_id: UserId, password: &str, stored: &str) -> Result<()> {
    if is_imported(stored) {
        let unchanged = users::table.find(user_id).filter(users::password_hash.eq(stored));
        diesel::update(unchanged).set(users::password_hash.eq(hash(password)?)).execute(connection)?;
    }
    Ok(())
}

/// Takes as long with no hash as with one, so that timing does not show which emails exist.
pub fn matches(password: &str, stored: Option<&str>) -> Result<bool> {
    let Some(stored) = stored else {
        return hash(password).map(|_| false);
    };
    if is_imported(stored) {
        // One that cannot be read is as good as none: its owner can reset it.
        return Ok(bcrypt::verify(password, stored).unwrap_or(false));
    }
    match Argon2::default()
        .verify_password(password.as_bytes(), &PasswordHash::new(stored).map_err(hashing_failed)?)
    {
        Ok(()) => Ok(true),
        Err(password_hash::Error::PasswordInvalid) => Ok(false),
        Err(cause) => Err(hashing_failed(cause)),
    }
}

pub fn is_set(connection: &mut PgConnection, email: &str) -> Result<bool> {
    let with_password = users::table.filter(has_email(email)).filter(users::password_hash.is_not_null());
    Ok(diesel::select(diesel::dsl::exists(with_password)).get_result(connection)?)
}

pub fn check_rule(password: &str) -> Result<()> {
    NewPassword { text: password }.validate().map_err(|_| Error::invalid("password", Refusal::WeakPassword))
}

fn checked_hash(password: &str) -> Result<String> {
    check_rule(password)?;
    hash(password)
}

/// Sets a password, and ends the user's sign-ins and mailed links.
pub fn set(connection: &mut PgConnection, email: &str, password: &str) -> Result<()> {
    let password_hash = checked_hash(password)?;
    connection.transaction(|connection| {
        let user_id: UserId = diesel::update(users::table.filter(has_email(email)))
            .set(users::password_hash.eq(password_hash))
            .returning(users::id)
            .get_result(connection)
            .optional()?
            .ok_or_else(|| refusal!(UnknownUser { email: email.into() }))?;
        diesel::delete(sign_ins::table.filter(sign_ins::user_id.eq(user_id))).execute(connection)?;
        super::links::end_all(connection, user_id, email)
    })
}
