//! A backup is pg_dump's SQL, between a first and a last line of ours, in gzip. Its checksum shows any damage.

use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::process::{Child, Stdio};

use diesel::prelude::*;
use diesel::sql_types::Integer;
use flate2::Compression;
use flate2::write::GzEncoder;

use super::sql_files::IS_DISTRIBUTED;
use super::{Address, advisory_lock, citus, holds, install};
use crate::db::cluster::programs::Programs;
use crate::values::error::{During, Error, Result, refuse};

pub(super) const FIRST_LINE: &[u8] = b"-- Tarifa backup, format 1\n";
pub(super) const LAST_LINE: &[u8] = b"-- End of the Tarifa backup\n";

/// Lines before the data that an older server, a plain one or an ordinary role would refuse.
const UNPORTABLE: [&str; 4] = [
    "SET transaction_timeout",
    "COMMENT ON EXTENSION",
    "CREATE EXTENSION IF NOT EXISTS citus",
    "\\restrict ",
];
/// This line comes after the data. No row can be mistaken for it, since COPY doubles a backslash.
const END_OF_RESTRICTION: &[u8] = b"\\unrestrict ";

pub fn write(
    connection: &mut PgConnection,
    address: &Address,
    programs: &Programs,
    out: impl Write,
) -> Result<()> {
    // A mistyped address must not replace a good backup with an empty one.
    if !install::has_schema(connection)? || !holds(connection, "EXISTS (TABLE installation)")? {
        refuse!(BadBackup, "this database has no catalog, so there is nothing to back up");
    }
    let major = diesel::dsl::sql::<Integer>("current_setting('server_version_num')::integer / 10000");
    let major: i32 = diesel::select(major).get_result(connection)?;
    let mut pg_dump = address.command(&programs.pg_dump(major.unsigned_abs())?);
    pg_dump.args([
        "--no-owner",
        "--no-privileges",
        "--no-tablespaces",
        "--no-publications",
        "--no-subscriptions",
    ]);
    pg_dump.stdin(Stdio::null()).stdout(Stdio::piped());

    let dump = move || compress(pg_dump.spawn().during("cannot run pg_dump")?, out);
    if !holds(connection, IS_DISTRIBUTED)? {
        return dump();
    }
    // Citus has no snapshot that spans its workers, so intake pauses for the dump.
    connection.transaction(|connection| {
        advisory_lock(connection, "install")?;
        citus::stop_intake(connection)?;
        dump()
    })
}

fn compress(mut pg_dump: Child, out: impl Write) -> Result<()> {
    let writing = "cannot write the backup";
    let mut file = BufWriter::new(GzEncoder::new(out, Compression::fast()));
    let copied =
        pg_dump.stdout.take().map_or(Ok(()), |sql| copy_portable_lines(BufReader::new(sql), &mut file));
    let status = pg_dump.wait().during("cannot wait for pg_dump")?;
    // `Error::Io` would let a broken pipe pass as a success, but a reader that stops early has no backup.
    copied.map_err(|cause| Error::Unavailable(format!("{writing}: {cause}")))?;
    if !status.success() {
        return Err(Error::Unavailable("pg_dump failed, so there is no backup".into()));
    }
    let finished = file.write_all(LAST_LINE).and_then(|()| file.into_inner()?.finish()?.flush());
    finished.map_err(|cause| Error::Unavailable(format!("{writing}: {cause}")))
}

fn copy_portable_lines(mut sql: impl BufRead, file: &mut impl Write) -> io::Result<()> {
    file.write_all(FIRST_LINE)?;
    let (mut line, mut has_data_begun) = (Vec::new(), false);
    while sql.read_until(b'\n', &mut line)? > 0 {
        has_data_begun |= line.starts_with(b"COPY ");
        let is_unportable =
            !has_data_begun && UNPORTABLE.iter().any(|start| line.starts_with(start.as_bytes()));
        if !is_unportable && !line.starts_with(END_OF_RESTRICTION) {
            file.write_all(&line)?;
        }
        line.clear();
    }
    Ok(())
}
