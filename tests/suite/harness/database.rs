//! A database for each test, cloned from a template on one private cluster.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read};
use std::os::unix::process::CommandExt;
use std::process::Child;
use std::sync::{Arc, LazyLock, Mutex, OnceLock};

use diesel::connection::SimpleConnection;
use diesel::prelude::*;
use diesel::sql_types::Text;

use super::{BINARY, isolated, start};

/// Tests of crashes use clusters of their own, and no database here lives long enough to need a vacuum.
const TURNED_OFF: [&str; 3] = ["fsync", "full_page_writes", "autovacuum"];

/// The cluster's address. It stops and is deleted when this process ends and so closes the holder's input.
static CLUSTER: LazyLock<(String, Child)> = LazyLock::new(|| {
    let mut holder = start(
        isolated("sh")
            .args(["-c", r#""$0" database; rm -rf "$TARIFA_DATA_DIR""#, BINARY])
            .env("TARIFA_DATA_DIR", tempfile::tempdir().unwrap().keep())
            // Ctrl-C must not end it before it has cleared up.
            .process_group(0),
    );
    let mut address = String::new();
    BufReader::new(holder.stdout.as_mut().unwrap()).read_line(&mut address).unwrap();
    if address.is_empty() {
        holder.stderr.as_mut().unwrap().read_to_string(&mut address).unwrap();
        panic!("the tests need PostgreSQL, which scripts/test installs. {address}");
    }
    let mut connection = PgConnection::establish(&format!("{} dbname=postgres", address.trim())).unwrap();
    for setting in TURNED_OFF {
        connection.batch_execute(&format!("ALTER SYSTEM SET {setting} = off")).unwrap();
    }
    connection.batch_execute("SELECT pg_reload_conf()").unwrap();
    (address.trim().to_owned(), holder)
});

pub struct Database {
    pub name: String,
    pub address: String,
    /// Kept between queries, since a new session spends longer filling its caches than answering.
    reader: Mutex<Option<PgConnection>>,
}

#[derive(QueryableByName)]
struct Row {
    #[diesel(sql_type = Text)]
    values: String,
}

fn on_server(statement: &str) -> QueryResult<()> {
    PgConnection::establish(&format!("{} dbname=postgres", CLUSTER.0)).unwrap().batch_execute(statement)
}

impl Database {
    pub fn new() -> Self {
        Self::copy_of("tarifa")
    }

    /// A database that Tarifa has not set up.
    pub fn blank() -> Self {
        Self::copy_of("template0")
    }

    /// A copy of what `set_up` gives. That runs only once for each `key`, however many tests ask.
    pub fn prepared(key: &str, set_up: impl FnOnce() -> Self) -> Self {
        static TEMPLATES: Mutex<BTreeMap<String, Arc<OnceLock<Database>>>> = Mutex::new(BTreeMap::new());
        let template = Arc::clone(TEMPLATES.lock().unwrap().entry(key.into()).or_default());
        Self::copy_of(&template.get_or_init(set_up).name)
    }

    fn copy_of(template: &str) -> Self {
        let name = format!("test_{:x}", fastrand::u64(..));
        on_server(&format!("CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")).unwrap();
        Self { address: format!("{} dbname={name}", CLUSTER.0), name, reader: Mutex::default() }
    }

    pub fn connect(&self) -> PgConnection {
        PgConnection::establish(&format!("{} options='-c jit=off -c TimeZone=UTC'", self.address)).unwrap()
    }

    pub fn allow_new_connections(&self, allowed: bool) {
        on_server(&format!("ALTER DATABASE {} ALLOW_CONNECTIONS {allowed}", self.name)).unwrap();
    }

    #[track_caller]
    pub fn execute(&self, statements: &str) {
        // The statements may change settings that only a new session takes up.
        self.reader.lock().unwrap().take();
        self.connect().batch_execute(statements).unwrap();
    }

    #[track_caller]
    pub fn rows(&self, query: &str) -> Vec<String> {
        let joined = "array_to_string(ARRAY(SELECT value FROM json_each_text(to_json(found))), ' ')";
        let query = diesel::sql_query(format!("SELECT {joined} AS values FROM ({query}) AS found"));
        let kept = self.reader.lock().unwrap().take();
        let mut reader = kept.unwrap_or_else(|| self.connect());
        let rows = query.load::<Row>(&mut reader).unwrap();
        *self.reader.lock().unwrap() = Some(reader);
        rows.into_iter().map(|row| row.values).collect()
    }

    /// Counts the pages that a query reads, which measures its cost however busy the machine is. A trial run warms
    /// the caches first, and neither run keeps its changes.
    pub fn buffers_read(&self, query: &str) -> i64 {
        self.execute(
            "CREATE OR REPLACE FUNCTION buffers_read(query text) RETURNS text LANGUAGE plpgsql AS $$
            DECLARE plan json;
            BEGIN
                EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) ' || query INTO plan;
                RETURN (plan #>> '{0,Plan,Shared Hit Blocks}')::bigint
                    + (plan #>> '{0,Plan,Shared Read Blocks}')::bigint;
            END $$",
        );
        self.execute("VACUUM ANALYZE");
        let mut connection = self.connect();
        let mut measure = || {
            connection.test_transaction(|connection| {
                diesel::sql_query("SELECT buffers_read($1) AS values")
                    .bind::<Text, _>(query)
                    .get_result::<Row>(connection)
            })
        };
        measure();
        measure().values.parse().unwrap()
    }
}

impl Drop for Database {
    fn drop(&mut self) {
        // PostgreSQL looks only ten times a second whether the sessions that it ended are gone.
        self.reader = Mutex::default();
        for name in [self.name.clone(), format!("{}_demo", self.name)] {
            let _ = on_server(&format!("DROP DATABASE IF EXISTS {name} WITH (FORCE)"));
        }
    }
}
