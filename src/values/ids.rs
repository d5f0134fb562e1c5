//! A type for each kind of id, so that one cannot be passed for another.

use std::fmt;
use std::str::FromStr;

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types::{BigInt, Integer};
use serde::{Deserialize, Serialize};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($number:ty as $sql_type:ty);)+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(Serialize, Deserialize, AsExpression, FromSqlRow)]
        #[diesel(sql_type = $sql_type)]
        pub struct $name(pub $number);

        impl ToSql<$sql_type, Pg> for $name {
            fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
                ToSql::<$sql_type, Pg>::to_sql(&self.0, out)
            }
        }

        impl FromSql<$sql_type, Pg> for $name {
            fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
                FromSql::<$sql_type, Pg>::from_sql(value).map(Self)
            }
        }

        impl FromStr for $name {
            type Err = std::num::ParseIntError;

            fn from_str(text: &str) -> Result<Self, Self::Err> {
                text.parse().map(Self)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(out)
            }
        }
    )+};
}

ids! {
    /// Who is billed.
    ClientId(i64 as BigInt);
    /// Anyone who can sign in: a user of clients, a member of staff, or someone who is both.
    UserId(i64 as BigInt);
    ServiceId(i64 as BigInt);
    ProjectId(i64 as BigInt);
    CardId(i64 as BigInt);
    KeyId(i64 as BigInt);
    WebhookId(i32 as Integer);
    DeliveryId(i64 as BigInt);
}

impl ClientId {
    /// The id that programs see, as `clients.public_id` writes it in SQL.
    pub fn public(self) -> String {
        format!("cl_{}", self.0)
    }

    pub fn from_public(text: &str) -> Option<Self> {
        text.strip_prefix("cl_")?.parse().ok()
    }
}
