//! Steps and questions that many tests share.

use super::{ANA, Tarifa};

impl Tarifa {
    /// A VPS of Ana's that costs 0.01 an hour and nothing else.
    pub fn add_vps(&self, name: &str, started_at: &str) {
        let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,vcpus,ram_gb,os";
        self.import(
            "services",
            &format!("{header}\n{name},{ANA},vps,Porto,{started_at},free,free,0,1,1,debian"),
        );
    }

    /// Storage that costs 1.00 a month for each GB, 0.10 for each GB written and 0.02 for each over 1 TB.
    pub fn add_storage(&self, name: &str, client: &str, started_at: &str, capacity_gb: &str) {
        let header = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb";
        self.import(
            "services",
            &format!("{header}\n{name},{client},storage,Porto,{started_at},ssd,metered,{capacity_gb}"),
        );
    }

    /// Adds a user as if they had accepted an invitation, except that they have no password yet.
    pub fn add_user(&self, client: &str, email: &str, role: &str) {
        self.database.execute(&format!(
            "INSERT INTO users (email) VALUES ('{email}') ON CONFLICT DO NOTHING;
            INSERT INTO client_users (owner_id, user_id, role)
            SELECT clients.named('{client}'), id, '{role}' FROM users WHERE email = '{email}'"
        ));
    }

    pub fn add_session(&self, service: &str, opened_at: &str, closed_at: &str) {
        self.import("sessions", &format!("service,opened_at,closed_at\n{service},{opened_at},{closed_at}"));
    }

    pub fn add_write(&self, id: &str, service: &str, at: &str, gigabytes: u64) {
        self.import(
            "transfers",
            &format!("id,service,at,direction,bytes\n{id},{service},{at},write,{gigabytes}000000000"),
        );
    }

    #[track_caller]
    pub fn close(&self, until: &str) -> String {
        self.run(&format!("close --until {until}"))
    }

    /// Each row's values, joined by spaces.
    #[track_caller]
    pub fn rows(&self, query: &str) -> Vec<String> {
        self.database.rows(query)
    }

    /// All that was billed, corrections included, by period and kind.
    pub fn billed(&self) -> Vec<String> {
        self.rows(
            "SELECT period_start, kind, sum(amount) FROM reports.invoice_lines
            GROUP BY 1, 2 HAVING sum(amount) <> 0 ORDER BY 1, 2",
        )
    }

    /// Each document's number, period end and total, in order of issue.
    pub fn documents(&self) -> Vec<String> {
        self.rows("SELECT number, period_end, total FROM invoices ORDER BY id")
    }

    /// Issues Ana a one-off invoice, and gives its number.
    #[track_caller]
    pub fn invoice(&self, net: &str) -> String {
        self.run(&format!("charge {ANA} --amount {net} --description Work")).trim().into()
    }

    /// Imports a bank payment from Ana. Each payment needs a reference of its own.
    pub fn pay(&self, reference: &str, amount: &str) {
        self.import(
            "payments",
            &format!("reference,received_on,amount,client\n{reference},2026-12-01,{amount},{ANA}"),
        );
    }

    pub fn balance(&self) -> String {
        self.rows(&format!("SELECT balance FROM reports.balances WHERE client = '{ANA}'")).remove(0)
    }

    pub fn amounts_due(&self) -> Vec<String> {
        self.rows("SELECT amount_due FROM reports.invoices WHERE kind = 'invoice'")
    }

    /// Each account's debit balance, where it is not zero.
    pub fn accounts(&self) -> Vec<String> {
        self.rows("SELECT account, debit - credit FROM reports.trial_balance WHERE debit <> credit")
    }
}
