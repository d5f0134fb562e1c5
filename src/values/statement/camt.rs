//! ISO 20022 statements (camt.053) and notifications (camt.054), in any version.

use std::io::BufRead;
use std::sync::LazyLock;

use chrono::NaiveDate;
use regex::Regex;
use rust_decimal::Decimal;

use super::xml::{self, Element, Handler};
use super::{Balance, Entry, Item, Part, Statement, Take, amount, joined, pattern, require_currency, tidy};
use crate::values::error::{Result, refusal, refuse};

const MAX_PAYMENTS_IN_ENTRY: usize = 100_000;
/// The bank's codes for a returned transfer or debit, and for a reversal.
const RETURN_CODES: [&str; 5] = ["RRTN", "ARET", "UPDD", "PRDD", "RCDD"];

static VERSION: LazyLock<Regex> = LazyLock::new(|| pattern(r"camt\.05[34](\.\d{3}\.\d\d)"));

struct Camt<'a, 'b> {
    currency: &'a str,
    take: &'a mut Take<'b>,
    /// Such as `.001.08`.
    version: String,
    /// The payments of the entry that is being read.
    details: Vec<Detail>,
    entry_count: u64,
    statement_count: u64,
}

/// One payment within an entry, before the entry's direction is known.
struct Detail {
    part: Part,
    /// In the books' currency, where it states one.
    amount: Option<Decimal>,
    is_credit: Option<bool>,
    batch: Option<String>,
    debtor: Party,
    creditor: Party,
}

struct Party {
    name: Option<String>,
    account: Option<String>,
}

pub fn read(text: impl BufRead, currency: &str, take: &mut Take<'_>) -> Result<()> {
    let mut camt = Camt {
        currency,
        take,
        version: String::new(),
        details: Vec::new(),
        entry_count: 0,
        statement_count: 0,
    };
    xml::read(text, &mut camt)?;
    if camt.statement_count == 0 {
        refuse!(BadFile, "the file is XML, but holds no camt.053 statement or camt.054 notification");
    }
    Ok(())
}

impl Handler for Camt<'_, '_> {
    fn begin(&mut self, tag: &str) {
        self.version = VERSION.captures(tag).map(|found| found[1].to_owned()).unwrap_or_default();
    }

    fn end(&mut self, element: Element) -> Result<Option<Element>> {
        match element.name.as_str() {
            "TxDtls" if self.details.len() == MAX_PAYMENTS_IN_ENTRY => {
                refuse!(BadFile, "an entry is over the limit of {MAX_PAYMENTS_IN_ENTRY} payments");
            }
            "TxDtls" => self.details.push(self.detail(&element)),
            "Ntry" => {
                self.entry_count += 1;
                let (details, position) = (std::mem::take(&mut self.details), self.entry_count);
                let item = self.entry(&element, details);
                (self.take)(
                    item.map_err(|cause| refusal!(BadFile, "entry {position} of the file: {cause}"))?,
                )?;
            }
            "Stmt" | "Ntfctn" => {
                self.statement_count += 1;
                let (statement, position) = (self.statement(&element), self.statement_count);
                let statement = statement
                    .map_err(|cause| refusal!(BadFile, "statement {position} of the file: {cause}"))?;
                (self.take)(Item::Statement(statement))?;
            }
            "Rpt" => refuse!(
                BadFile,
                "this is an interim report (camt.052), which the bank may still change; import the statement (camt.053)"
            ),
            _ => return Ok(Some(element)),
        }
        Ok(None)
    }
}

fn text(element: &Element, paths: &[&str]) -> Option<String> {
    element.text_at(paths).and_then(tidy)
}

/// A time counts on the day that the bank wrote, whatever its offset.
fn day(element: &Element, paths: &[&str]) -> Result<NaiveDate, String> {
    let written = element.text_at(paths).ok_or("it has no date")?;
    let day = written.get(..10).and_then(|day| day.parse().ok());
    day.ok_or_else(|| format!("{written:.40} is not a date"))
}

fn is_credit(element: &Element) -> Option<bool> {
    match element.text_at(&["CdtDbtInd"])? {
        "CRDT" => Some(true),
        "DBIT" => Some(false),
        _ => None,
    }
}

fn signed(amount: Decimal, is_credit: bool) -> Decimal {
    if is_credit { amount } else { -amount }
}

fn signed_amount(element: &Element) -> Result<Decimal, String> {
    let size = amount(element.text_at(&["Amt"]).ok_or("it has no amount")?)?;
    Ok(signed(size, is_credit(element).ok_or("it does not say whether it is a credit or a debit")?))
}

fn has_return_code(element: &Element) -> bool {
    element.text_at(&["BkTxCd/Domn/Fmly/SubFmlyCd"]).is_some_and(|code| RETURN_CODES.contains(&code))
}

fn party(details: &Element, role: &str) -> Party {
    let at = |paths: [&str; 2]| {
        let [one, other] = paths.map(|path| format!("RltdPties/{role}{path}"));
        text(details, &[&one, &other])
    };
    Party { name: at(["/Pty/Nm", "/Nm"]), account: at(["Acct/Id/IBAN", "Acct/Id/Othr/Id"]) }
}

impl Camt<'_, '_> {
    fn is_in_currency(&self, amount: &Element) -> bool {
        amount.currency.as_ref().is_none_or(|code| code.eq_ignore_ascii_case(self.currency))
    }

    fn detail(&self, details: &Element) -> Detail {
        let texts = |paths: &[&str]| {
            Vec::from_iter(paths.iter().flat_map(|path| details.all(path)).map(Element::text))
        };
        let structured = texts(&["RmtInf/Strd/CdtrRefInf/Ref", "RmtInf/Strd/RfrdDocInf/Nb"]);
        let written = [texts(&["RmtInf/Ustrd"]), structured.clone(), texts(&["RmtInf/Strd/AddtlRmtInf"])];
        let amounts = ["Amt", "AmtDtls/TxAmt/Amt", "AmtDtls/CntrValAmt/Amt", "AmtDtls/InstdAmt/Amt"];
        let stated =
            amounts.iter().flat_map(|path| details.all(path)).find(|stated| self.is_in_currency(stated));
        let part = Part {
            reference: text(details, &["Refs/AcctSvcrRef", "Refs/TxId"]),
            end_to_end_id: text(details, &["Refs/EndToEndId"]),
            invoice: if let [only] = structured[..] { tidy(only) } else { None },
            text: joined(written.concat()).or_else(|| text(details, &["AddtlTxInf"])),
            is_return: !details.all("RtrInf").is_empty() || has_return_code(details),
            return_reason: text(details, &["RtrInf/Rsn/Cd", "RtrInf/Rsn/Prtry"]),
            ..Part::default()
        };
        Detail {
            part,
            amount: stated.and_then(|stated| amount(stated.text()).ok()),
            is_credit: is_credit(details),
            batch: text(details, &["Refs/PmtInfId"]),
            debtor: party(details, "Dbtr"),
            creditor: party(details, "Cdtr"),
        }
    }

    fn entry(&self, entry: &Element, details: Vec<Detail>) -> Result<Item, String> {
        if let Some(code) = entry.first(&["Amt"]).and_then(|stated| stated.currency.as_ref()) {
            require_currency(code, self.currency)?;
        }
        if entry.text_at(&["Sts/Cd", "Sts/Prtry", "Sts"]).is_some_and(|status| status != "BOOK") {
            return Ok(Item::NotBooked);
        }
        let (total, entry_text) = (signed_amount(entry)?, text(entry, &["AddtlNtryInf"]));
        let batch = text(entry, &["NtryDtls/Btch/PmtInfId", "NtryDtls/Btch/MsgId"])
            .or_else(|| details.first()?.batch.clone());
        let is_reversal = matches!(entry.text_at(&["RvslInd"]), Some("true" | "1")) || has_return_code(entry);
        let is_batch =
            entry.text_at(&["NtryDtls/Btch/NbOfTxs"]).is_some_and(|count| count.parse::<u64>() != Ok(1));

        let mut parts = parts(total, details, is_reversal);
        if let [whole] = &mut parts[..] {
            whole.text = whole.text.take().or(entry_text.clone());
            whole.is_unclear |= is_batch;
        }
        // A short number is only the entry's place in this statement, and another statement gives it another.
        let own_reference =
            text(entry, &["NtryRef"]).filter(|reference| reference.trim_start_matches('0').len() > 6);
        Ok(Item::Entry(Entry {
            booked_on: day(entry, &["BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt", "ValDt/DtTm"])?,
            reference: text(entry, &["AcctSvcrRef"]).or(own_reference),
            batch,
            text: entry_text,
            parts,
        }))
    }

    /// The first balance of one of these types. One in another currency says nothing about the entries.
    fn balance(&self, statement: &Element, types: &[&str]) -> Result<Option<Balance>, String> {
        let mut balances = statement.all("Bal");
        balances.retain(|balance| balance.first(&["Amt"]).is_some_and(|stated| self.is_in_currency(stated)));
        let of_type = |wanted: &&str| {
            balances.iter().find(|balance| balance.text_at(&["Tp/CdOrPrtry/Cd", "Tp/Cd"]) == Some(wanted))
        };
        let Some(balance) = types.iter().find_map(of_type) else { return Ok(None) };
        Ok(Some(Balance { day: day(balance, &["Dt/Dt", "Dt/DtTm"])?, amount: signed_amount(balance)? }))
    }

    fn statement(&self, statement: &Element) -> Result<Statement, String> {
        let first_balance = statement.first(&["Bal/Amt"]).and_then(|stated| stated.currency.as_deref());
        // XXX stands for an account in several currencies.
        if let Some(code) = statement.text_at(&["Acct/Ccy"]).filter(|code| *code != "XXX").or(first_balance) {
            require_currency(code, self.currency)?;
        }
        Ok(Statement {
            format: format!("camt.{}{}", if statement.name == "Stmt" { "053" } else { "054" }, self.version),
            name: text(statement, &["Id"]),
            account: text(statement, &["Acct/Id/IBAN", "Acct/Id/Othr/Id"]),
            opening: self.balance(statement, &["PRCD", "OPBD"])?,
            closing: self.balance(statement, &["CLBD"])?,
        })
    }
}

impl Detail {
    fn into_part(self, amount: Decimal, is_reversal: bool) -> Part {
        let is_return = self.part.is_return || is_reversal;
        // A return keeps the roles of the payment that it undoes, though some banks swap them.
        let (usual, other) = match amount.is_sign_positive() != is_return {
            true => (self.debtor, self.creditor),
            false => (self.creditor, self.debtor),
        };
        let party = if is_return && usual.name.is_none() { other } else { usual };
        Part { amount, is_return, name: party.name, iban: party.account, ..self.part }
    }
}

/// An entry is split by its details only where they add up to it.
fn parts(total: Decimal, details: Vec<Detail>, is_reversal: bool) -> Vec<Part> {
    let amount_of =
        |detail: &Detail| Some(signed(detail.amount?, detail.is_credit.unwrap_or(total.is_sign_positive())));
    let amounts: Option<Vec<_>> = details.iter().map(amount_of).collect();
    let are_returns = details.iter().all(|detail| detail.part.is_return || is_reversal);
    let rest = amounts.as_ref().map(|amounts| total - amounts.iter().sum::<Decimal>());
    // Returned debits can fall short of their entry by the bank's fee, which then goes with the last.
    let fits = |rest: Decimal| rest.is_zero() || are_returns && rest < Decimal::ZERO && total < rest;

    match (amounts, rest) {
        (Some(mut amounts), Some(rest)) if details.len() > 1 && fits(rest) => {
            amounts.last_mut().into_iter().for_each(|last| *last += rest);
            details
                .into_iter()
                .zip(amounts)
                .map(|(detail, amount)| detail.into_part(amount, is_reversal))
                .collect()
        }
        _ if details.len() == 1 => {
            details.into_iter().map(|detail| detail.into_part(total, is_reversal)).collect()
        }
        _ => vec![Part {
            amount: total,
            text: joined(details.iter().filter_map(|detail| detail.part.text.as_deref()).take(100)),
            is_return: is_reversal || are_returns && !details.is_empty(),
            is_unclear: !details.is_empty(),
            ..Part::default()
        }],
    }
}
