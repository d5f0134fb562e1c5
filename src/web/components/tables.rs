//! The tables and lists that several pages show.

use askama::Template;
use rust_decimal::Decimal;

use super::html_safe;
use crate::actions::Permission;
use crate::domain::invoices::Document;
use crate::domain::pages::account::Entry;
use crate::domain::pages::accounting_model::meter_unit;
use crate::domain::pages::clients::ClientRow;
use crate::domain::pages::invoices::InvoiceRow;
use crate::domain::pages::list::List;
use crate::domain::pages::payments::PaymentRow;
use crate::domain::pages::price_list::{Item, Vat};
use crate::domain::pages::services::ServiceRow;
use crate::domain::pages::timeline::Happening;
use crate::domain::pages::usage::Facts;
use crate::domain::rating::costs::Terms;
use crate::domain::rating::{self, Group, Line, RunningBill};
use crate::values::language::Copied;
use crate::web::ui::Ui;

/// How many groups of lines a running bill shows. A client with more gets the rest from the API.
const MOST_GROUPS: usize = 50;

macro_rules! tables {
    ($($name:ident, $make:ident, $path:literal, $row:ty;)+) => {$(
        #[derive(Template)]
        #[template(path = $path)]
        pub struct $name<'a> {
            ui: &'a Ui,
            rows: &'a [$row],
            /// The whole list, with its sortable headings and its pages. None where only its start is shown.
            list: Option<&'a List<$row>>,
            /// A client's own pages leave their name out.
            names_client: bool,
        }

        html_safe!($name<'_>);

        impl $name<'_> {
            #[allow(dead_code, reason = "not every table is shown in part")]
            pub fn first(self, count: usize) -> Self {
                Self { rows: &self.rows[..count.min(self.rows.len())], list: None, ..self }
            }
        }

        impl Ui {
            pub fn $make<'a>(&'a self, list: &'a List<$row>) -> $name<'a> {
                let names_client = self.is_staff() && !self.arrival.path.starts_with("/admin/clients/");
                $name { ui: self, rows: &list.rows, list: Some(list), names_client }
            }
        }
    )+};
}

tables! {
    InvoiceTable, invoices, "components/invoices.html", InvoiceRow;
    ServiceTable, services, "components/services.html", ServiceRow;
    PaymentTable, payments, "components/payments.html", PaymentRow;
}

#[derive(Template)]
#[template(path = "components/clients.html")]
pub struct ClientTable<'a> {
    ui: &'a Ui,
    list: &'a List<ClientRow>,
}

#[derive(Template)]
#[template(path = "components/statement.html")]
pub struct Statement<'a> {
    ui: &'a Ui,
    list: &'a List<Entry>,
}

#[derive(Template)]
#[template(path = "components/timeline.html")]
pub struct Timeline<'a> {
    ui: &'a Ui,
    list: &'a List<Happening>,
}

#[derive(Template)]
#[template(path = "components/facts.html")]
pub struct FactTable<'a> {
    ui: &'a Ui,
    facts: &'a Facts,
    /// The path of the service that they belong to.
    service: String,
}

#[derive(Template)]
#[template(path = "components/lines.html")]
pub struct Lines<'a> {
    ui: &'a Ui,
    groups: Vec<Group>,
    left_out: usize,
    /// Each line of an issued document leads to what lies behind it.
    path: Option<String>,
    /// Each total's label and amount. The last is the sum.
    totals: Vec<(String, String)>,
}

#[derive(Template)]
#[template(path = "components/price.html")]
pub struct Price<'a> {
    ui: &'a Ui,
    terms: &'a Terms,
    is_for_order: bool,
}

#[derive(Template)]
#[template(path = "components/meter_prices.html")]
pub struct MeterPrices<'a> {
    ui: &'a Ui,
    meters: Vec<&'a Item>,
    vat: Vat,
}

#[derive(Template)]
#[template(path = "components/promises.html")]
pub struct Promises<'a> {
    ui: &'a Ui,
    level: &'a Item,
}

html_safe!(
    ClientTable<'_>,
    Statement<'_>,
    Timeline<'_>,
    FactTable<'_>,
    Lines<'_>,
    Price<'_>,
    MeterPrices<'_>,
    Promises<'_>
);

impl Statement<'_> {
    fn label(&self, entry: &Entry) -> String {
        let kind = match entry.kind.as_str() {
            _ if self.ui.is_staff() => return entry.description.clone(),
            "grant" if entry.amount.is_sign_negative() => "grant_lapsed",
            kind if self.ui.has("entry", kind) => kind,
            "document" | "vat" => {
                let kind = if entry.amount.is_sign_negative() { "invoice" } else { "credit_note" };
                return self.ui.name("document", kind).with("number", &entry.reference).to_string();
            }
            _ => "other",
        };
        self.ui.name("entry", kind).to_string()
    }
}

impl Lines<'_> {
    /// For a document that is only previewed.
    pub fn without_links(self) -> Self {
        Self { path: None, ..self }
    }
}

impl Price<'_> {
    /// Also shows the setup fee, which is due only on ordering.
    pub fn for_order(self) -> Self {
        Self { is_for_order: true, ..self }
    }
}

impl MeterPrices<'_> {
    fn quantity(&self, meter: &Item, quantity: impl Copied<Decimal>) -> String {
        let number = self.ui.number(quantity);
        if meter.unit.is_some() { format!("{number} {}", self.unit(meter)) } else { number }
    }

    fn unit(&self, meter: &Item) -> String {
        meter_unit(
            self.ui,
            meter.kind.as_deref().unwrap_or_default(),
            meter.unit.as_deref(),
            meter.per.as_deref(),
        )
    }
}

impl Ui {
    pub fn clients<'a>(&'a self, list: &'a List<ClientRow>) -> ClientTable<'a> {
        ClientTable { ui: self, list }
    }

    pub fn statement<'a>(&'a self, list: &'a List<Entry>) -> Statement<'a> {
        Statement { ui: self, list }
    }

    pub fn timeline<'a>(&'a self, list: &'a List<Happening>) -> Timeline<'a> {
        Timeline { ui: self, list }
    }

    pub fn facts<'a>(&'a self, facts: &'a Facts, service: &ServiceRow) -> FactTable<'a> {
        FactTable { ui: self, facts, service: self.service_path(service) }
    }

    pub fn price<'a>(&'a self, terms: &'a Terms) -> Price<'a> {
        Price { ui: self, terms, is_for_order: false }
    }

    pub fn meter_prices<'a>(
        &'a self,
        meters: impl AsRef<[&'a Item]>,
        vat: impl Copied<Vat>,
    ) -> MeterPrices<'a> {
        MeterPrices { ui: self, meters: meters.as_ref().to_vec(), vat: vat.copied() }
    }

    pub fn promises<'a>(&'a self, level: &'a Item) -> Promises<'a> {
        Promises { ui: self, level }
    }

    fn lines(&self, lines: &[Line], most: usize, totals: Vec<(String, String)>) -> Lines<'_> {
        let mut groups = rating::grouped(lines);
        let left_out = groups.len().saturating_sub(most);
        groups.truncate(most);
        Lines { ui: self, groups, left_out, path: None, totals }
    }

    pub fn running_bill(&self, bill: &RunningBill) -> Lines<'_> {
        let known = |amount: Option<_>| {
            amount.map_or(self.say("not-yet-known").to_string(), |amount: Decimal| self.money(amount))
        };
        let totals = [
            (self.say("subtotal"), self.money(bill.totals.subtotal)),
            (self.say("vat"), known(bill.totals.tax)),
            (self.say("so-far"), known(bill.totals.total)),
        ];
        self.lines(&bill.lines, MOST_GROUPS, totals.map(|(label, amount)| (label.to_string(), amount)).into())
    }

    pub fn document_lines(&self, document: &Document) -> Lines<'_> {
        let taxes = document.taxes.iter().map(|tax| (tax.in_words(self), tax.tax));
        let invoice = &document.invoice;
        let totals = [(self.say("subtotal"), invoice.subtotal)]
            .into_iter()
            .chain(taxes)
            .chain([(self.say("total"), invoice.total)]);
        let totals = totals.map(|(label, amount)| (label.to_string(), self.money(amount))).collect();
        Lines {
            path: Some(self.invoice_path(&invoice.number)),
            ..self.lines(&document.lines, usize::MAX, totals)
        }
    }
}
