//! Writes camt statements, in version 2.

const ACCOUNT: &str = "<Acct><Id><IBAN>DE89370400440532013000</IBAN></Id></Acct>";

fn signed(amount: &str) -> String {
    let (size, way) = amount.strip_prefix('-').map_or((amount, "CRDT"), |size| (size, "DBIT"));
    format!("<Amt Ccy='EUR'>{size}</Amt><CdtDbtInd>{way}</CdtDbtInd>")
}

/// `inside` is any further XML, such as its payments.
pub fn entry(day: &str, amount: &str, inside: &str) -> String {
    let (amount, day) = (signed(amount), format!("<BookgDt><Dt>{day}</Dt></BookgDt>"));
    format!("<Ntry>{amount}<Sts>BOOK</Sts>{day}{inside}</Ntry>")
}

pub fn payment(amount: &str, text: &str, inside: &str) -> String {
    format!(
        "<NtryDtls><TxDtls><AmtDtls><TxAmt><Amt Ccy='EUR'>{amount}</Amt></TxAmt></AmtDtls>{inside}
        <RmtInf><Ustrd>{text}</Ustrd></RmtInf></TxDtls></NtryDtls>"
    )
}

/// An entry for one incoming payment.
pub fn transfer(day: &str, amount: &str, text: &str) -> String {
    entry(day, amount, &payment(amount, text, ""))
}

pub fn from(name: &str, iban: &str) -> String {
    format!(
        "<RltdPties><Dbtr><Nm>{name}</Nm></Dbtr><DbtrAcct><Id><IBAN>{iban}</IBAN></Id></DbtrAcct></RltdPties>"
    )
}

/// Each balance is a day and an amount.
pub fn statement(opening: (&str, &str), closing: (&str, &str), entries: &[String]) -> String {
    let balance = |kind, (day, amount)| {
        format!(
            "<Bal><Tp><CdOrPrtry><Cd>{kind}</Cd></CdOrPrtry></Tp>{}<Dt><Dt>{day}</Dt></Dt></Bal>",
            signed(amount)
        )
    };
    let (balances, entries) = (balance("OPBD", opening) + &balance("CLBD", closing), entries.concat());
    format!(
        "<Document><BkToCstmrStmt><Stmt><Id>S</Id>{ACCOUNT}{balances}{entries}</Stmt></BkToCstmrStmt></Document>"
    )
}

/// A statement that states no balances.
pub fn bare_statement(entries: &[String]) -> String {
    format!("<Document><BkToCstmrStmt><Stmt>{ACCOUNT}{}</Stmt></BkToCstmrStmt></Document>", entries.concat())
}

pub fn notification(entries: &[String]) -> String {
    bare_statement(entries).replace("BkToCstmrStmt", "BkToCstmrDbtCdtNtfctn").replace("Stmt>", "Ntfctn>")
}
