use std::fs::File;
use std::path::{Path, PathBuf};

use clap::Args;
use tempfile::NamedTempFile;

use super::context::{Context, output, progress_bar};
use crate::db::{self, backup, restore};
use crate::values::error::{During, Result, refuse};
use crate::values::text_file;

/// Write all data and keys to one file, as they stand at one instant. It can run beside the server
///
/// The file holds secrets and personal data, and is not encrypted. The settings file is not in it.
#[derive(Args)]
pub struct Backup {
    /// Replaced only once the new backup is whole. `-` is standard output
    file: PathBuf,
}

impl Backup {
    pub fn run(self, context: &Context) -> Result<()> {
        // A backup before an upgrade must not be what starts it.
        let (database, mut connection) = context.config.open_database_as_it_is(context.target)?;
        let (address, programs) = (&database.address, &context.config.programs);
        if self.file == Path::new("-") {
            backup::write(&mut connection, address, programs, output(true)?)?;
        } else {
            write_whole(&self.file, |file| backup::write(&mut connection, address, programs, file))?;
        }
        // The file is whole whatever happens now, and a full disk is just when it is wanted.
        let noted = db::is_current(&mut connection).and_then(|is_current| match is_current {
            true => context.audit(&mut connection, "backup", &self.file.to_string_lossy()),
            false => Ok(()),
        });
        if let Err(cause) = noted {
            eprintln!(
                "warning: the backup is not in the audit log, so the metrics will not show it: {cause}"
            );
        }
        eprintln!("The backup is complete.");
        Ok(())
    }
}

/// Only its owner can read the file.
fn write_whole(path: &Path, write: impl FnOnce(&File) -> Result<()>) -> Result<()> {
    let writing = format!("cannot write {}", path.display());
    if path.exists() && !path.is_file() {
        refuse!(Failed, "{writing}: it is not a plain file; give `-` for standard output");
    }
    let path = path.canonicalize().or_else(|_| std::path::absolute(path)).during(&writing)?;
    let folder = path.parent().unwrap_or(Path::new("/"));
    let file = NamedTempFile::with_prefix_in(".tarifa-backup-", folder).during(&writing)?;
    write(file.as_file())?;
    file.as_file().sync_all().during(&writing)?;
    file.persist(&path).during(&writing)?;
    File::open(folder).and_then(|folder| folder.sync_all()).during(&writing)
}

/// Load a backup into a database that holds no data, whole or not at all
///
/// A backup from an older Tarifa is upgraded. Restore only files that you trust: a backup is SQL, and is run.
#[derive(Args)]
pub struct Restore {
    /// From `tarifa backup`, or `-` for standard input
    file: PathBuf,
}

impl Restore {
    pub fn run(self, context: &Context) -> Result<()> {
        let file = text_file::open(&self.file, u64::MAX - 1)?;
        let (database, mut connection) = context.config.open_database_as_it_is(context.target)?;
        let progress = progress_bar("restoring");
        progress.set_length(file.metadata().during("cannot read the backup")?.len());
        restore::read(
            &mut connection,
            &database.address,
            &context.config.programs,
            progress.wrap_read(file),
        )?;
        context.audit(&mut connection, "restore", &self.file.to_string_lossy())?;
        drop(progress);
        eprintln!(
            "Restored. Documents issued since the backup are unknown here, so the scheduled close waits for you.\n\
             Skip their numbers with `tarifa next-number N --reason TEXT`, if there are any.\n\
             Then run `tarifa confirm-restore`, or a close."
        );
        Ok(())
    }
}
