//! Creating, starting and stopping the cluster's server.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use super::home::Home;
use super::programs::Programs;
use super::{LOCKING, OWNER_ROLE};
use crate::values::error::{During, Error, Result};

const POLL: Duration = Duration::from_millis(5);
/// Recovery after a crash, or a last checkpoint, can take minutes.
const PATIENCE: Duration = Duration::from_secs(600);
const MAX_LOG_BYTES: u64 = 10 << 20;

/// Takes the lock that a live server holds, if there is none.
fn lock_if_stopped(home: &Home) -> Result<Option<File>> {
    let lock = home.file("server.lock")?;
    match lock.try_lock() {
        Ok(()) => Ok(Some(lock)),
        Err(TryLockError::WouldBlock) => Ok(None),
        Err(TryLockError::Error(cause)) => Err(cause).during(LOCKING),
    }
}

pub fn is_stopped(home: &Home) -> Result<bool> {
    Ok(lock_if_stopped(home)?.is_some())
}

/// The server's process, and whether it says that it is ready.
fn status(home: &Home) -> Option<(Pid, bool)> {
    let text = fs::read_to_string(home.path.join("data/postmaster.pid")).ok()?;
    let pid = text.lines().next()?.parse().ok().filter(|pid| *pid > 0)?;
    Some((Pid::from_raw(pid), text.lines().nth(7).is_some_and(|state| state.trim() == "ready")))
}

fn wait_until<T>(home: &Home, goal: &str, mut reached: impl FnMut() -> Result<Option<T>>) -> Result<T> {
    let began = Instant::now();
    while began.elapsed() < PATIENCE {
        if let Some(outcome) = reached()? {
            return Ok(outcome);
        }
        sleep(POLL);
    }
    Err(failure(home, goal))
}

fn failure(home: &Home, goal: &str) -> Error {
    let path = home.path.join("server.log");
    let log = fs::read_to_string(&path).unwrap_or_else(|cause| format!("it cannot be read: {cause}"));
    let lines: Vec<_> = log.lines().collect();
    let last_lines = lines[lines.len().saturating_sub(5)..].join("\n  ");
    Error::Unavailable(format!(
        "the private database did not {goal}. {} ends:\n  {last_lines}",
        path.display()
    ))
}

/// Waits out a server that is starting or dying, and says whether one is running.
pub fn is_ready(home: &Home) -> Result<bool> {
    wait_until(home, "become ready", || {
        if lock_if_stopped(home)?.is_some() {
            return Ok(Some(false));
        }
        // After a kill, the file still says "ready" while the server's children wind down.
        let answers = || {
            std::os::unix::net::UnixStream::connect(format!("{}/.s.PGSQL.5432", home.short_path())).is_ok()
        };
        Ok((status(home).is_some_and(|(_, is_ready)| is_ready) && answers()).then_some(true))
    })
}

pub fn start(home: &Home, programs: &Programs) -> Result<Child> {
    let starting = "cannot start PostgreSQL";
    let programs = programs.server_folder(&home.path.join("data"))?;
    let lock = wait_until(home, "stop", || lock_if_stopped(home))?;
    let log = home.file("server.log")?;
    if log.metadata().during(starting)?.len() > MAX_LOG_BYTES {
        log.set_len(0).during(starting)?;
    }
    if !home.path.join("data").exists() {
        create(home, &programs, &lock)?;
    }
    // The lock shows that these are stale. PostgreSQL would go by process ids, which get reused.
    for stale in ["data/postmaster.pid", ".s.PGSQL.5432.lock"] {
        ignore_missing(fs::remove_file(home.path.join(stale))).during(starting)?;
    }

    let folder = home.path_for_child();
    let mut server = home
        .command(&programs.join("postgres"))
        .arg("-D")
        .arg(folder.join("data"))
        .arg("-k")
        .arg(&folder)
        .args(["-h", "", "-p", "5432"])
        .stdin(lock)
        .stdout(Stdio::null())
        .stderr(log)
        .spawn()
        .during(starting)?;
    wait_until(home, "start", || match server.try_wait().during(starting)? {
        Some(_) => Err(failure(home, "start")),
        None => Ok(status(home).filter(|(_, is_ready)| *is_ready)),
    })?;
    Ok(server)
}

/// Builds the data folder under another name, so that an interrupted attempt is never taken for one.
fn create(home: &Home, programs: &Path, lock: &File) -> Result<()> {
    let creating = "cannot create the private database";
    ignore_missing(fs::remove_dir_all(home.path.join("data.new"))).during(creating)?;
    let outcome = home
        .command(&programs.join("initdb"))
        .arg("-D")
        .arg(home.path_for_child().join("data.new"))
        .args(["--username", OWNER_ROLE, "--encoding=UTF8", "--locale=C", "--data-checksums"])
        // Only the folder's owner can reach the socket, and there is no TCP port.
        .args(["--auth-local=trust", "--auth-host=reject"])
        .stdin(lock.try_clone().during(creating)?)
        .stdout(Stdio::null())
        .stderr(home.file("server.log")?)
        .status()
        .during(creating)?;
    if !outcome.success() {
        return Err(failure(home, "get created"));
    }
    fs::rename(home.path.join("data.new"), home.path.join("data")).during(creating)?;
    File::open(&home.path).and_then(|folder| folder.sync_all()).during(creating)
}

pub fn stop(home: &Home) -> Result<()> {
    let mut was_asked = false;
    wait_until(home, "stop", || {
        let lock = lock_if_stopped(home)?;
        if let Some((server, _)) = status(home).filter(|_| lock.is_none() && !was_asked) {
            was_asked = kill(server, Signal::SIGINT).is_ok();
        }
        Ok(lock)
    })
    .map(drop)
}

fn ignore_missing(outcome: std::io::Result<()>) -> std::io::Result<()> {
    outcome.or_else(|cause| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) })
}
