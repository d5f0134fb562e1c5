//! The cluster's folder, and the user that its server runs as.

use std::fs::{self, DirBuilder, File, OpenOptions};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, chown, fchown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use nix::unistd::{Uid, User};

use crate::values::error::{During, Error, Result};

pub struct Home {
    pub path: PathBuf,
    /// Inherited by children. A path through it is short, and passes folders that are closed to them.
    descriptor: OwnedFd,
    /// The user and group to switch to: PostgreSQL refuses to run as root.
    unprivileged: Option<(u32, u32)>,
}

impl Home {
    pub fn create(path: &Path) -> Result<Self> {
        let creating = format!("cannot create {}", path.display());
        DirBuilder::new().recursive(true).mode(0o700).create(path).during(&creating)?;
        if fs::metadata(path).during(&creating)?.uid() == 0 && Uid::effective().is_root() {
            let (user, group) = user_for(path)?;
            chown(path, Some(user), Some(group)).during(&creating)?;
        }
        Self::open(path)
    }

    pub fn open(path: &Path) -> Result<Self> {
        let opening = format!("cannot open {}", path.display());
        let folder = File::open(path).during(&opening)?;
        let owner = folder.metadata().during(&opening)?;
        Ok(Self {
            path: std::path::absolute(path).during(&opening)?,
            descriptor: nix::unistd::dup(&folder).during(&opening)?,
            unprivileged: Uid::effective().is_root().then_some((owner.uid(), owner.gid())),
        })
    }

    /// Opens a lock or log, creating it for the folder's owner if need be.
    pub fn file(&self, name: &str) -> Result<File> {
        let path = self.path.join(name);
        let opening = format!("cannot open {}", path.display());
        let mut options = OpenOptions::new();
        options.create(true).append(true).mode(0o600).custom_flags(nix::libc::O_NOFOLLOW);
        let file = options.open(&path).during(&opening)?;
        if let Some((user, group)) = self.unprivileged {
            fchown(&file, Some(user), Some(group)).during(&opening)?;
        }
        Ok(file)
    }

    /// The folder as any process of this user can reach it while this one lives.
    pub fn short_path(&self) -> String {
        match fs::read_link("/proc/self") {
            Ok(process) => format!("/proc/{}/fd/{}", process.display(), self.descriptor.as_raw_fd()),
            Err(_) => self.path.display().to_string(),
        }
    }

    /// The folder as a child from [`Self::command`] can reach it.
    pub fn path_for_child(&self) -> PathBuf {
        let inherited = PathBuf::from(format!("/proc/self/fd/{}", self.descriptor.as_raw_fd()));
        if inherited.exists() { inherited } else { self.path.clone() }
    }

    /// A PostgreSQL program, out of reach of the terminal's Ctrl-C and of the user's PG settings.
    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir("/").process_group(0).env("LC_ALL", "C");
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"PG")) {
            command.env_remove(name);
        }
        if let Some((user, group)) = self.unprivileged {
            command.uid(user).gid(group);
        }
        command
    }
}

/// Whoever owns the data folder, or else a system user.
fn user_for(path: &Path) -> Result<(u32, u32)> {
    let parent = fs::metadata(path.join("..")).during("cannot read the data folder")?;
    if parent.uid() != 0 {
        return Ok((parent.uid(), parent.gid()));
    }
    for name in ["postgres", "nobody"] {
        if let Some(user) = User::from_name(name).during("cannot look up a user")? {
            return Ok((user.uid.as_raw(), user.gid.as_raw()));
        }
    }
    Err(Error::Unavailable(
        "PostgreSQL cannot run as root, and there is no user `postgres` or `nobody`".into(),
    ))
}
