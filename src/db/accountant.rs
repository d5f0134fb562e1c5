//! Database logins that can read the views of `reports` and `formulas`, and nothing else.

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use postgres_protocol::password::scram_sha_256;

use super::schema::secrets;
use super::{TextRow, advisory_lock, quoted_name, siblings};
use crate::runtime::secret;
use crate::values::error::{Error, Result, refusal, refuse};

/// PostgreSQL cuts longer role names short, which could make two of them one.
const MAX_ROLE_BYTES: usize = 63;

pub struct Login {
    pub role: String,
    pub password: String,
}

/// The login that `tarifa sql` uses, created on first use.
pub fn own_login(connection: &mut PgConnection) -> Result<Login> {
    connection.transaction(|connection| {
        advisory_lock(connection, "accountant")?;
        diesel::insert_into(secrets::table)
            .values((secrets::name.eq("accountant_password"), secrets::value.eq(secret::random_token()?)))
            .on_conflict_do_nothing()
            .execute(connection)?;
        let password = secrets::table.find("accountant_password").select(secrets::value).first(connection)?;
        let login = Login { role: role_name(connection, "accountant")?, password };
        admit(connection, &login)?;
        Ok(login)
    })
}

/// Creates a login for a person or a tool, or gives it a new password.
pub fn add(connection: &mut PgConnection, name: &str) -> Result<Login> {
    connection.transaction(|connection| {
        advisory_lock(connection, "accountant")?;
        let login = Login { role: named_role(connection, name)?, password: secret::random_token()? };
        admit(connection, &login)?;
        Ok(login)
    })
}

pub fn remove(connection: &mut PgConnection, name: &str) -> Result<()> {
    let role = named_role(connection, name)?;
    if !exists(connection, &role)? {
        return Err(refusal!(UnknownLogin { role }));
    }
    let role = quoted_name(&role);
    Ok(connection.batch_execute(&format!(
        "ALTER DEFAULT PRIVILEGES IN SCHEMA reports, formulas REVOKE SELECT ON TABLES FROM {role};
        REVOKE ALL ON ALL TABLES IN SCHEMA reports, formulas FROM {role};
        REVOKE ALL ON SCHEMA reports, formulas FROM {role};
        DROP ROLE {role};"
    ))?)
}

/// The role of a login that someone named. With `accountant_` before it, no name can be that of some other role.
fn named_role(connection: &mut PgConnection, name: &str) -> Result<String> {
    if name.is_empty()
        || !name.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_')
    {
        refuse!(UnsuitableDatabase, "a login's name may hold only the letters a to z, digits and `_`");
    }
    role_name(connection, &format!("accountant_{name}"))
}

/// Roles belong to the whole server, so each carries its database's name.
fn role_name(connection: &mut PgConnection, name: &str) -> Result<String> {
    let role = format!("{}_{name}", siblings::current_name(connection)?);
    if role.len() > MAX_ROLE_BYTES {
        refuse!(
            UnsuitableDatabase,
            "the role name {role} is over PostgreSQL's limit of {MAX_ROLE_BYTES} bytes"
        );
    }
    Ok(role)
}

fn exists(connection: &mut PgConnection, role: &str) -> Result<bool> {
    let found = diesel::sql_query("SELECT rolname::text AS text FROM pg_roles WHERE rolname = $1")
        .bind::<diesel::sql_types::Text, _>(role)
        .load::<TextRow>(connection)?;
    Ok(!found.is_empty())
}

/// Renews the grants of every existing login, since an upgrade makes the views anew.
pub(super) fn grant_to_all(connection: &mut PgConnection) -> Result<()> {
    let logins = "
        SELECT DISTINCT rolname::text AS text
        FROM pg_namespace, aclexplode(nspacl) AS granted, pg_roles
        WHERE nspname = 'reports' AND pg_roles.oid = granted.grantee
            AND starts_with(rolname, current_database() || '_accountant')";
    for login in diesel::sql_query(logins).load::<TextRow>(connection)? {
        connection.batch_execute(&granting(&login.text))?;
    }
    Ok(())
}

fn granting(role: &str) -> String {
    let role = quoted_name(role);
    format!(
        "GRANT USAGE ON SCHEMA reports, formulas TO {role};
        GRANT SELECT ON ALL TABLES IN SCHEMA reports, formulas TO {role};
        ALTER DEFAULT PRIVILEGES IN SCHEMA reports, formulas GRANT SELECT ON TABLES TO {role};"
    )
}

/// Creates the role or sets its password, and lets it read the views.
fn admit(connection: &mut PgConnection, login: &Login) -> Result<()> {
    let role = quoted_name(&login.role);
    let verb = if exists(connection, &login.role)? { "ALTER" } else { "CREATE" };
    // Hashed here, as the server may log the statement. The hash needs no escaping.
    let hash = scram_sha_256(login.password.as_bytes());
    let statements = format!(
        "{verb} ROLE {role} LOGIN PASSWORD '{hash}';
        ALTER ROLE {role} SET default_transaction_read_only = on;
        ALTER ROLE {role} SET search_path = reports;
        ALTER ROLE {role} SET jit = off;
        {}",
        granting(&login.role)
    );
    connection.batch_execute(&statements).map_err(|cause| {
        let message = cause.to_string().to_lowercase();
        let says = |words: &str| message.contains(words);
        let remedy = if says("permission denied") || says("must have") || says("must be superuser") {
            "; Tarifa's role needs CREATEROLE and, if another made that role, the ADMIN option on it"
        } else if says("password") {
            "; Tarifa sends the password as a SCRAM hash, so create this login in your provider's console instead, \
             and grant it SELECT on the schemas `reports` and `formulas`"
        } else {
            ""
        };
        Error::Unavailable(format!("cannot set up the role {role}: {cause}{remedy}"))
    })
}
