//! The private PostgreSQL cluster: created on first use, and running only while a command uses it.
//!
//! File locks carry all of its state, so nothing stale survives a crash:
//! - `users.lock` is shared by every command that uses the server, and exclusive to stop it;
//! - `start.lock` lets one command at a time create or start it;
//! - `server.lock` is held by the server's own processes, for exactly as long as they live.

mod home;
pub mod programs;
mod server;

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use home::Home;
use programs::Programs;

use crate::values::error::{During, Result};

pub const OWNER_ROLE: &str = "tarifa";
/// The hidden command that runs [`watch`].
pub const WATCH_COMMAND: &str = "watch-cluster";

const LOCKING: &str = "cannot lock the private database";
const KEEPER_POLL: Duration = Duration::from_millis(250);

/// Keeps the server running until it is dropped.
pub struct Cluster {
    home: Home,
    programs: Programs,
    users: File,
    /// The server and its watcher, where this process started them.
    children: Option<(Child, Child)>,
}

impl Cluster {
    pub fn open(folder: &Path, programs: &Programs) -> Result<Self> {
        // The server outlives this command, and must not keep its caller's locks and pipes open.
        close_fds::set_fds_cloexec(3, &[]);
        let home = Home::create(folder)?;
        let users = home.file("users.lock")?;
        users.lock_shared().during(LOCKING)?;
        let mut cluster = Self { home, programs: programs.clone(), users, children: None };
        cluster.start_if_stopped()?;
        Ok(cluster)
    }

    fn start_if_stopped(&mut self) -> Result<()> {
        let starting = self.home.file("start.lock")?;
        starting.lock().during(LOCKING)?;
        if !server::is_ready(&self.home)? {
            let watcher = start_watcher(&self.home.path)?;
            self.reap_children()?;
            self.children = Some((server::start(&self.home, &self.programs)?, watcher));
        }
        Ok(())
    }

    /// Starts the server again if it dies during `work`.
    pub fn kept_running<T>(&mut self, work: impl FnOnce() -> T) -> T {
        thread::scope(|threads| {
            let (_until_done, done) = mpsc::channel::<()>();
            threads.spawn(move || {
                while done.recv_timeout(KEEPER_POLL) == Err(RecvTimeoutError::Timeout) {
                    if let Err(error) = self.restart_if_dead() {
                        tracing::error!("{error}");
                        thread::sleep(KEEPER_POLL * 20);
                    }
                }
            });
            work()
        })
    }

    fn restart_if_dead(&mut self) -> Result<()> {
        if server::is_stopped(&self.home)? { self.start_if_stopped() } else { Ok(()) }
    }

    /// Not every container has an init that clears away ended processes.
    fn reap_children(&mut self) -> Result<()> {
        let Some((mut server, mut watcher)) = self.children.take() else { return Ok(()) };
        watcher
            .kill()
            .and(watcher.wait())
            .and(server.wait())
            .map(drop)
            .during("cannot end the private database")
    }

    /// The folder of the server's socket, by a path that is short enough and lasts as long as `self`.
    pub fn socket_folder(&self) -> String {
        self.home.short_path()
    }

    fn leave(&mut self) -> Result<()> {
        self.users.unlock().during(LOCKING)?;
        if self.users.try_lock().is_ok() {
            server::stop(&self.home)?;
        } else {
            // Either others still use it, or the watcher is stopping it and this waits for that.
            self.users.lock_shared().during(LOCKING)?;
        }
        if server::is_stopped(&self.home)? { self.reap_children() } else { Ok(()) }
    }
}

impl Drop for Cluster {
    fn drop(&mut self) {
        if let Err(error) = self.leave() {
            tracing::warn!("{error}");
        }
    }
}

/// Stops the server once nobody uses it, which covers commands that are killed.
pub fn watch(folder: &Path) -> Result<()> {
    let home = Home::open(folder)?;
    let users = home.file("users.lock")?;
    users.lock().during(LOCKING)?;
    server::stop(&home)
}

fn start_watcher(folder: &Path) -> Result<Child> {
    let starting = "cannot start the private database's watcher";
    Command::new(std::env::current_exe().during(starting)?)
        .arg(WATCH_COMMAND)
        .arg("--")
        .arg(folder)
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .process_group(0)
        .spawn()
        .during(starting)
}
