//! The languages that customers can read. Each is one file in `locales/`, named by its code.

mod words;

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use diesel::deserialize::{self, FromSql, FromSqlRow};
use diesel::expression::AsExpression;
use diesel::pg::{Pg, PgValue};
use diesel::serialize::{self, Output, ToSql};
use diesel::sql_types::Text;
use fluent_bundle::concurrent::FluentBundle;
use fluent_bundle::{FluentArgs, FluentResource};
use icu_locale::Locale;
use include_dir::{Dir, File, include_dir};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::openapi::{ObjectBuilder, RefOr, Schema, Type};
use utoipa::{PartialSchema, ToSchema};

pub use words::{Copied, Phrase, Value, Words};

static FILES: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/locales");

static CODES: LazyLock<Vec<&'static str>> =
    LazyLock::new(|| FILES.files().filter_map(|file| file.path().file_stem()?.to_str()).collect());

/// In the order of `CODES`. Only a process that words something parses them.
static TRANSLATIONS: LazyLock<Vec<Translation>> =
    LazyLock::new(|| FILES.files().map(Translation::of).collect());

struct Translation {
    messages: FluentBundle<FluentResource>,
    locale: Locale,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, AsExpression, FromSqlRow)]
#[diesel(sql_type = Text)]
pub struct Language(usize);

impl Translation {
    /// The files are part of the program, and a test loads each, so a fault here is a bug.
    fn of(file: &File<'_>) -> Self {
        let code = file.path().file_stem().and_then(|stem| stem.to_str()?.parse().ok());
        let mut messages =
            FluentBundle::new_concurrent(vec![code.expect("a language's file has its code as its name")]);
        // The marks that isolate text of another direction would end up in subjects and addresses.
        messages.set_use_isolating(false);
        let source =
            FluentResource::try_new(file.contents_utf8().expect("a language's file is UTF-8").into());
        messages
            .add_resource(source.expect("a language's file is Fluent"))
            .expect("no message is there twice");
        let mut translation = Self { messages, locale: Locale::UNKNOWN };
        let locale = translation.message("locale", None).and_then(|name| name.parse().ok());
        translation.locale = locale.expect("a language's file names its locale");
        translation
    }

    fn message(&self, key: &str, values: Option<&FluentArgs<'_>>) -> Option<String> {
        let pattern = self.messages.get_message(key)?.value()?;
        Some(self.messages.format_pattern(pattern, values, &mut Vec::new()).into_owned())
    }
}

impl Language {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..CODES.len()).map(Self)
    }

    /// It takes a code with a region too, such as `pt-BR`.
    pub fn find(code: &str) -> Option<Self> {
        let position = |wanted: &str| CODES.iter().position(|code| code.eq_ignore_ascii_case(wanted));
        position(code).or_else(|| position(code.split(['-', '_']).next()?)).map(Self)
    }

    pub fn code(self) -> &'static str {
        CODES[self.0]
    }

    /// As its own speakers write it.
    pub fn name(self) -> String {
        self.message("language-name", None).unwrap_or_else(|| self.code().into())
    }

    fn locale(self) -> &'static Locale {
        &TRANSLATIONS[self.0].locale
    }

    fn message(self, key: &str, values: Option<&FluentArgs<'_>>) -> Option<String> {
        TRANSLATIONS[self.0].message(key, values)
    }
}

impl Default for Language {
    fn default() -> Self {
        Self::find("en").expect("there is an English file")
    }
}

impl FromStr for Language {
    type Err = String;

    fn from_str(code: &str) -> Result<Self, String> {
        Self::find(code.trim()).ok_or_else(|| format!("it must be one of: {}", CODES.join(", ")))
    }
}

impl fmt::Display for Language {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.code().fmt(out)
    }
}

impl Serialize for Language {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(self.code())
    }
}

impl<'de> Deserialize<'de> for Language {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        String::deserialize(source)?.parse().map_err(serde::de::Error::custom)
    }
}

impl PartialSchema for Language {
    fn schema() -> RefOr<Schema> {
        let description = format!("A language's code: {}. Later versions may have more.", CODES.join(", "));
        ObjectBuilder::new().schema_type(Type::String).description(Some(description)).examples(["en"]).into()
    }
}

impl ToSchema for Language {}

impl ToSql<Text, Pg> for Language {
    fn to_sql<'b>(&'b self, out: &mut Output<'b, '_, Pg>) -> serialize::Result {
        <str as ToSql<Text, Pg>>::to_sql(self.code(), out)
    }
}

/// A build with other files may have stored a language that this one lacks. Its readers get English.
impl FromSql<Text, Pg> for Language {
    fn from_sql(value: PgValue<'_>) -> deserialize::Result<Self> {
        Ok(Self::find(str::from_utf8(value.as_bytes())?).unwrap_or_default())
    }
}
