//! Rendering and mailing a close's invoices, each with its PDF and its XRechnung.

use std::thread::sleep;
use std::time::Duration;

use crate::close::add_sessions;
use crate::provider::Provider;
use crate::seconds;

const CLIENTS: usize = 2000;
const SELLER: &str = "effective_from: 2023-01-01
seller:
  {street: Rua do Exemplo 1, postcode: 4000-000, city: Porto, vat_id: PT999999990, email: billing@cloud.example,
   contact: Billing, phone: '+351 220 000 000', iban: PT50000201231234567890154, footer: Registered in Porto}";

pub fn run() {
    let mut provider = Provider::new(CLIENTS, 3, "2026-01-01");
    provider.run("catalog apply -", SELLER);
    provider.run("branding --logo src/startup/demo/logo.png", "");
    provider.execute(
        "UPDATE clients SET
            street = 'Rua da Amostra 12', postcode = '1100-000', city = 'Lisboa', buyer_reference = 'PO-' || id,
            e_invoice = 'xrechnung', language = (ARRAY['en', 'de', 'pt'])[1 + id % 3]",
    );
    add_sessions(&mut provider, "2026-01-01");
    provider.run("close --until 2026-02-01", "");

    let sent = "SELECT count(*) FROM sent_mail WHERE invoice IS NOT NULL AND failure IS NULL";
    let time = seconds(|| {
        let _server = provider.serve();
        while provider.number(sent) < CLIENTS as i64 {
            sleep(Duration::from_millis(200));
        }
    });
    assert_eq!(provider.number("SELECT count(*) FROM invoice_files"), 2 * CLIENTS as i64);
    println!("{CLIENTS} invoices rendered and mailed in {time:.1} s");
}
