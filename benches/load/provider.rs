//! A made-up provider, and its server.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};

use diesel::connection::SimpleConnection;
use diesel::dsl::sql;
use diesel::prelude::*;
use diesel::sql_types::BigInt;

const CATALOG: &str = "
effective_from: 2023-01-01
currency: EUR
time_zone: Europe/Lisbon
seller: {name: Example Cloud, country: PT}
vat: {PT: 23}
cities: {Porto: {country: PT, regional_fee: 1.50}}
disk_types: {ssd: {monthly: 2, per_gb_month: 0.05}}
tariffs: {basic: {monthly: 3, included_tb: 1, per_extra_gb: 0.02}}
vps: {startup: 0.05, per_vcpu_hour: 0.008, per_ram_gb_hour: 0.004}
operating_systems: {debian: {}}
meters: {requests: {kind: counter, price: 0.0001}, job: {kind: record, policy: Job, prices: {cpu: 0.01}}}
policies: ['Policy Job { return max(instance.cpu, 0.5) * $cpu; }']
";
pub const THIS_BUILD: &str = env!("CARGO_BIN_EXE_tarifa");
pub const NOW: &str = "2026-03-28T12:00:00Z";

pub struct Provider {
    pub database: PgConnection,
    pub address: String,
    program: String,
    holder: Child,
    folder: tempfile::TempDir,
    given_url: Option<String>,
}

pub struct Server {
    pub address: String,
    pub authorization: String,
    process: Child,
}

fn first_line(process: &mut Child) -> String {
    let mut line = String::new();
    BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    line.trim().into()
}

fn command(program: &str, folder: &tempfile::TempDir, url: Option<&str>, arguments: &str) -> Command {
    let mut command = Command::new(program);
    let needed = ["PATH", "HOME", "TARIFA_POSTGRES_BIN"].map(|name| Some((name, std::env::var_os(name)?)));
    command.args(arguments.split(' ')).env_clear().envs(needed.into_iter().flatten());
    command.env("TARIFA_DATA_DIR", folder.path()).env("TARIFA_CLOCK", NOW);
    command.envs(url.map(|url| ("DATABASE_URL", url)));
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

impl Provider {
    /// Client `n` is `cn@example.com`, and its services are `cn-0`, `cn-1` and so on.
    pub fn new(clients: usize, services_each: usize, started_at: &str) -> Self {
        Self::on(THIS_BUILD, None, clients, services_each, started_at)
    }

    /// Uses that build of Tarifa, and the database at `given_url` or else a private one.
    pub fn on(
        program: &str,
        given_url: Option<String>,
        clients: usize,
        services_each: usize,
        started_at: &str,
    ) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let mut holder = command(program, &folder, given_url.as_deref(), "database").spawn().unwrap();
        let address = first_line(&mut holder);
        let database = PgConnection::establish(given_url.as_ref().unwrap_or(&address)).unwrap();
        let provider = Self { database, address, program: program.into(), holder, folder, given_url };
        provider.run("catalog apply -", CATALOG);
        let rows: String =
            (0..clients).map(|client| format!("c{client}@example.com,Client {client},PT\n")).collect();
        provider.run("import clients -", &format!("email,name,country\n{rows}"));
        let service = |number: usize| {
            let (client, index) = (number / services_each, number % services_each);
            format!(
                "c{client}-{index},c{client}@example.com,vps,Porto,{started_at},ssd,basic,40,2,4,debian\n"
            )
        };
        let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os\n";
        provider.run(
            "import services -",
            &(header.to_owned() + &(0..clients * services_each).map(service).collect::<String>()),
        );
        provider
    }

    pub fn command(&self, arguments: &str) -> Command {
        command(&self.program, &self.folder, self.given_url.as_deref(), arguments)
    }

    pub fn database_process(&self) -> Option<i32> {
        let text = std::fs::read_to_string(self.folder.path().join("postgres/data/postmaster.pid")).ok()?;
        text.lines().next()?.parse().ok()
    }

    pub fn run(&self, arguments: &str, input: &str) -> String {
        let mut process = self.command(arguments).spawn().unwrap();
        process.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = process.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    }

    pub fn seconds_to_run(&self, arguments: &str, input: &str) -> f64 {
        crate::seconds(|| drop(self.run(arguments, input)))
    }

    pub fn execute(&mut self, statements: &str) {
        self.database.batch_execute(statements).unwrap();
    }

    pub fn number(&mut self, query: &str) -> i64 {
        diesel::select(sql::<BigInt>(&format!("({query})::bigint"))).get_result(&mut self.database).unwrap()
    }

    pub fn serve(&self) -> Server {
        let authorization = format!("Bearer {}", self.run("keys create bench --scope admin", "").trim());
        let mut process = self.command("serve --port 0").stderr(Stdio::null()).spawn().unwrap();
        let address = first_line(&mut process).replace("Tarifa is at ", "");
        Server { address, authorization, process }
    }
}

impl Server {
    pub fn answers(&self, path: &str) -> bool {
        ureq::get(format!("{}{path}", self.address)).config().proxy(None).build().call().is_ok()
    }

    /// In MB.
    pub fn peak_memory(&self) -> u64 {
        crate::memory::peak(self.process.id()).unwrap()
    }
}

impl Drop for Provider {
    fn drop(&mut self) {
        drop(self.holder.stdin.take());
        self.holder.wait().unwrap();
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and(self.process.wait()).unwrap();
    }
}
