//! The private PostgreSQL cluster.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::{PermissionsExt, chown};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};

use nix::sys::signal::{Signal, kill};
use nix::unistd::{Pid, Uid, User};
use tempfile::{TempDir, tempdir};

use crate::harness::{BINARY, Site, assert_refused, eventually, finish, isolated, start, succeeded, text};

const CLIENT: &[u8] = b"email,name,country\nana@example.com,Ana,PT";

struct Private {
    parent: TempDir,
    data_dir: PathBuf,
}

impl Private {
    /// Under a folder that only its owner can enter, by a path far too long for a socket.
    fn new() -> Self {
        let parent = tempdir().unwrap();
        fs::set_permissions(parent.path(), fs::Permissions::from_mode(0o700)).unwrap();
        Self { data_dir: parent.path().join("it's a long, long path ".repeat(8)), parent }
    }

    fn command_of(&self, binary: &Path, arguments: &str) -> Command {
        let mut command = isolated(binary);
        command.args(arguments.split(' ')).env("TARIFA_DATA_DIR", &self.data_dir);
        command
    }

    fn command(&self, arguments: &str) -> Command {
        self.command_of(Path::new(BINARY), arguments)
    }

    fn hold(&self) -> Child {
        let mut holder = start(&mut self.command("database"));
        BufReader::new(holder.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        holder
    }

    fn is_running(&self) -> bool {
        File::open(self.data_dir.join("postgres/server.lock")).unwrap().try_lock().is_err()
    }

    fn server_process(&self) -> Option<Pid> {
        let pid_file = fs::read_to_string(self.data_dir.join("postgres/data/postmaster.pid")).ok()?;
        pid_file.lines().next()?.parse().ok().map(Pid::from_raw)
    }

    fn assert_has_the_client(&self) {
        assert!(succeeded(finish(&mut self.command("report clients"), b"")).contains("ana@example.com"));
    }
}

#[test]
fn simultaneous_first_commands_share_one_server_and_leave_none() {
    let private = Private::new();
    let commands: Vec<_> = (0..4).map(|_| start(&mut private.command("report invoices"))).collect();
    for command in commands {
        succeeded(command.wait_with_output().unwrap());
    }
    eventually(|| !private.is_running());
    succeeded(finish(&mut private.command("import clients -"), CLIENT));
    assert!(!private.is_running());
    assert!(succeeded(finish(&mut private.command("sql"), b"TABLE clients;")).contains("ana@example.com"));
}

#[test]
fn a_killed_command_leaves_no_server() {
    let private = Private::new();
    let mut holder = private.hold();
    succeeded(finish(&mut private.command("import clients -"), CLIENT));
    assert!(private.is_running());
    holder.kill().and(holder.wait()).unwrap();
    eventually(|| !private.is_running());
    private.assert_has_the_client();
}

#[test]
fn data_survives_a_killed_server() {
    let private = Private::new();
    let holder = private.hold();
    succeeded(finish(&mut private.command("import clients -"), CLIENT));
    kill(private.server_process().unwrap(), Signal::SIGKILL).unwrap();
    eventually(|| !private.is_running());
    private.assert_has_the_client();
    succeeded(holder.wait_with_output().unwrap());
    eventually(|| !private.is_running());
}

#[test]
fn serve_starts_its_killed_database_again() {
    let private = Private::new();
    let site = Site::start(private.command("serve"));
    for _ in 0..2 {
        let killed = private.server_process().unwrap();
        kill(killed, Signal::SIGKILL).unwrap();
        eventually(|| private.server_process().is_some_and(|process| process != killed));
        eventually(|| site.stranger().get("/health").status == 200);
    }
    drop(site);
    eventually(|| !private.is_running());
}

#[test]
fn it_works_for_an_ordinary_user() {
    let private = Private::new();
    let binary = private.parent.path().join("tarifa");
    // Copied by another process: a file that this one had open for writing could be busy when run.
    assert!(Command::new("cp").arg(BINARY).arg(&binary).status().unwrap().success());
    let mut import = private.command_of(&binary, "import clients -");
    if Uid::effective().is_root() {
        let nobody = User::from_name("nobody").unwrap().unwrap();
        chown(private.parent.path(), Some(nobody.uid.as_raw()), None).unwrap();
        import.uid(nobody.uid.as_raw()).gid(nobody.gid.as_raw());
    }
    succeeded(finish(&mut import, CLIENT));
    private.assert_has_the_client();
}

#[test]
fn missing_postgresql_names_the_package() {
    let private = Private::new();
    let output = finish(private.command("report").env("TARIFA_POSTGRES_BIN", private.parent.path()), b"");
    assert_refused(output, "Install the package `postgresql`");
}

#[test]
fn an_unreachable_database_is_named_without_its_password() {
    let private = Private::new();
    let url = format!("postgres://ana:s3cret@/billing?host={}", private.parent.path().display());
    let output = finish(private.command("report").env("DATABASE_URL", url), b"");
    assert!(!text(&output.stderr).contains("s3cret"));
    assert_refused(output, "cannot connect to the database");
}
