//! Restores a backup through psql, in one transaction that commits only once the whole file has proved sound.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};
use std::process::Stdio;

use diesel::PgConnection;
use diesel::connection::SimpleConnection;
use flate2::read::GzDecoder;

use super::backup::{FIRST_LINE, LAST_LINE};
use super::sql_files::{self, UNINSTALL};
use super::{Address, install};
use crate::db::cluster::programs::Programs;
use crate::values::error::{During, Error, Result, refusal, refuse};

const MAKE_ROOM: &str = include_str!("../../sql/restore/make_room.sql");
const FINISH: &str = include_str!("../../sql/restore/finish.sql");
const RUNNING: &str = "cannot run psql";

fn opening() -> String {
    let schemas = sql_files::schemas().join(", ");
    format!(
        "BEGIN;
        SET LOCAL search_path = public;
        SET LOCAL client_min_messages = error;
        SET LOCAL citus.enable_ddl_propagation = off;
        SET LOCAL tarifa.schemas = '{schemas}';
        SELECT pg_advisory_xact_lock(hashtext('tarifa'), hashtext('install'));
        {MAKE_ROOM}"
    )
}

/// Behind a pooler, pg_dump's settings would otherwise outlast the restore.
fn closing() -> Result<String> {
    let refusal_of_newer = install::refusal_of_newer()?;
    Ok(format!(
        "RESET ALL;
        SET LOCAL search_path = public;
        SET LOCAL client_min_messages = error;
        SET LOCAL citus.enable_ddl_propagation = off;
        {refusal_of_newer}{UNINSTALL}{FINISH}
        COMMIT;\n"
    ))
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    refusal!(BadBackup, "the backup is damaged or cut short ({cause}), so nothing was restored")
}

/// Reads the whole file, so that none of a damaged one is ever run.
fn check(file: impl Read) -> Result<()> {
    let mut sql = BufReader::new(GzDecoder::new(file));
    let mut first_line = [0; FIRST_LINE.len()];
    if sql.read_exact(&mut first_line).is_err() || first_line != FIRST_LINE {
        refuse!(BadBackup, "this is not a file from `tarifa backup`, or a newer Tarifa made it");
    }
    let last_line = sql.split(b'\n').try_fold(Vec::new(), |_, line| line).map_err(damaged)?;
    if last_line == LAST_LINE.trim_ascii_end() { Ok(()) } else { Err(damaged("its last line is missing")) }
}

pub fn read(
    connection: &mut PgConnection,
    address: &Address,
    programs: &Programs,
    mut file: impl Read + Seek,
) -> Result<()> {
    install::check_server(connection)?;
    check(&mut file)?;
    file.rewind().during("cannot read the backup")?;

    let (opening, closing) = (opening(), closing()?);
    let mut script = opening.as_bytes().chain(GzDecoder::new(file)).chain(closing.as_bytes());
    let mut errors = tempfile::tempfile().during(RUNNING)?;
    let mut psql = address
        .command(&programs.psql()?)
        .args(["--no-psqlrc", "--quiet", "--set=ON_ERROR_STOP=1", "--set=VERBOSITY=terse"])
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(errors.try_clone().during(RUNNING)?)
        .spawn()
        .during(RUNNING)?;
    let sent = psql.stdin.take().map_or(Ok(()), |input| {
        let mut input = BufWriter::new(input);
        io::copy(&mut script, &mut input).and_then(|_| input.flush())
    });
    if !psql.wait().during(RUNNING)?.success() {
        let said = errors.rewind().and_then(|()| io::read_to_string(errors)).during(RUNNING)?;
        refuse!(BadBackup, "nothing was restored: {}", said.trim().trim_start_matches("ERROR:").trim());
    }
    sent.map_err(damaged)?;
    install::install(connection)?;
    Ok(connection.batch_execute("ANALYZE")?)
}
