//! Evidence, checked as a customer would: with no database.

use std::process::Output;

use super::{Tarifa, finish, succeeded};

impl Tarifa {
    #[track_caller]
    pub fn evidence(&self, number: &str) -> String {
        self.run(&format!("evidence '{number}'"))
    }

    pub fn public_key(&self) -> String {
        self.run("evidence --public-key").trim().into()
    }

    pub fn verify(&self, evidence: &str, arguments: &str) -> Output {
        finish(self.command(&format!("verify - {arguments}")).env_clear(), evidence.as_bytes())
    }

    /// Gives each document's number and evidence. `flag` may be `--demo`.
    #[track_caller]
    pub fn verify_all(&self, flag: &str) -> Vec<(String, String)> {
        let key = self.run(&format!("{flag} evidence --public-key"));
        let query = "SELECT number FROM reports.invoices ORDER BY number";
        let numbers = self.run(&format!("{flag} sql --csv '{query}'"));
        let verified = |number: &str| {
            let evidence = self.run(&format!("{flag} evidence '{number}'"));
            assert!(succeeded(self.verify(&evidence, &format!("--key {key}"))).contains(number));
            (number.to_owned(), evidence)
        };
        numbers.lines().skip(1).map(verified).collect()
    }
}
