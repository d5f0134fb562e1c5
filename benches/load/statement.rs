//! Loading and matching a bank statement.

use std::io::{BufWriter, Write};

use crate::provider::Provider;
use crate::{memory, seconds};

const CLIENTS: usize = 20_000;
const ENTRIES: usize = 50_000;

/// The first entries each pay one of the 40,000 invoices, and every tenth of those too much. Of the rest, half name
/// nothing and half leave the account.
fn entry(number: usize) -> String {
    let (amount, way, text) = match number {
        _ if number > 2 * CLIENTS && number.is_multiple_of(2) => {
            (7, "DBIT", "Electricity and cooling".into())
        }
        _ if number > 2 * CLIENTS => (7, "CRDT", "Hosting, with thanks".into()),
        _ => {
            let text = format!("Invoice INV-2026-{number:06} of March, customer {}", number % CLIENTS);
            (if number.is_multiple_of(10) { 15 } else { 10 }, "CRDT", text)
        }
    };
    let (day, payer) = (1 + number % 27, number % CLIENTS);
    format!(
        "<Ntry><Amt Ccy='EUR'>{amount}.46</Amt><CdtDbtInd>{way}</CdtDbtInd><Sts><Cd>BOOK</Cd></Sts>
        <BookgDt><Dt>2026-03-{day:02}</Dt></BookgDt><AcctSvcrRef>2026{number:012}</AcctSvcrRef>
        <NtryDtls><TxDtls><Refs><EndToEndId>NOTPROVIDED</EndToEndId></Refs><RltdPties>
        <Dbtr><Pty><Nm>Client {payer}</Nm></Pty></Dbtr><DbtrAcct><Id><IBAN>PT50{payer:021}</IBAN></Id></DbtrAcct>
        </RltdPties><RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls></Ntry>"
    )
}

pub fn run() {
    let mut provider = Provider::new(CLIENTS, 1, "2026-01-01");
    provider.run("close --until 2026-02-01", "");
    provider.run("close --until 2026-03-01", "");
    provider.execute("ANALYZE");

    let file = tempfile::NamedTempFile::new().unwrap();
    let mut out = BufWriter::new(file.as_file());
    write!(
        out,
        "<Document><BkToCstmrStmt><Stmt><Acct><Id><IBAN>PT50000201231234567890154</IBAN></Id></Acct>"
    )
    .unwrap();
    (1..=ENTRIES).for_each(|number| writeln!(out, "{}", entry(number)).unwrap());
    write!(out, "</Stmt></BkToCstmrStmt></Document>").and_then(|()| out.flush()).unwrap();

    for pass in ["loaded and matched", "loaded again"] {
        let (mut import, mut peak) = (provider.command("import payments"), 0);
        let time = seconds(|| peak = memory::peak_of(import.arg(file.path())));
        println!("{ENTRIES} entries {pass} in {time:.1} s, with at most {peak} MB");
        assert_eq!(provider.number("SELECT count(*) FROM bank_entries"), ENTRIES as i64);
        assert_eq!(provider.number("SELECT count(*) FROM payments"), 2 * CLIENTS as i64);
    }
    assert_eq!(provider.number("SELECT count(*) FROM open_invoices"), 0);
}
