//! The views and the verifier, which share no code, agree on made-up providers that use every feature.

mod templates;

use std::collections::BTreeSet;

use chrono::{NaiveDate, TimeDelta};
use fastrand::Rng;

use self::templates::{AGREEMENTS, ON_PLANS, PRICES, SIZE};
use crate::domain::rating::cases::assert_nothing_to_correct;
use crate::domain::rating::formulas::assert_formulas_tie_to_the_invoices;
use crate::domain::rating::wording::assert_every_line_is_worded;
use crate::harness::{Tarifa, event, seeds, text};

const ZONES: [&str; 6] =
    ["Europe/Lisbon", "America/Havana", "Australia/Lord_Howe", "UTC", "Asia/Kathmandu", "America/Santiago"];
const CURRENCIES: [&str; 4] = ["EUR", "JPY", "KWD", "USD"];
const CLOSES: [&str; 5] = ["2026-04-01", "2026-04-17", "2026-05-01", "2026-06-01", "2026-07-01"];
const SERVICE_KINDS: [&str; 4] = ["vps", "app", "storage", "metered"];
const SERVICES: usize = 10;
const CLIENTS: &str = "email,name,country,cycle,group,vat_id
c0@example.com,Zero,PT,calendar,labs,
c1@example.com,One,DE,anniversary,labs,
c2@example.com,Two,DE,calendar,,DE136695976";
/// What some provider must bill: each kind of line, and then words that each appear only in one rule's wording.
const LINE_KINDS: &str = "address compute discount disk egress job minimum objects overage regional_fee
    service_class sla_credit startup storage upfront upload writes plan credit one_off addon licence setup link
    pool is_spot free_seconds cap joint_cap code";

struct Provider {
    tarifa: Tarifa,
    random: Rng,
    /// Few instants, so that many facts tie.
    instants: Vec<String>,
    serial: usize,
}

impl Provider {
    fn instant(&mut self, among: std::ops::Range<usize>) -> String {
        self.instants[self.random.usize(among)].clone()
    }

    fn filled(&mut self, template: &str) -> String {
        let (mut filled, mut rest) = (String::new(), template);
        while let Some((before, after)) = rest.split_once('«') {
            let (choices, after) = after.split_once('»').unwrap();
            filled += before;
            filled += self.random.choice(choices.split('|').collect::<Vec<_>>()).unwrap();
            rest = after;
        }
        let drawn = |letter: char| match letter {
            '#' => format!("{}.{:04}", self.random.u8(0..4), self.random.u16(1..10_000)),
            '%' => format!("{}.5", self.random.u8(1..30)),
            '^' => format!("{}Z", self.instant(0..12)),
            '~' => format!("{}Z", self.instant(8..40)),
            other => other.into(),
        };
        (filled + rest).chars().map(drawn).collect()
    }

    fn new(seed: u64) -> Self {
        let (mut random, start) = (
            Rng::with_seed(seed),
            NaiveDate::from_ymd_opt(2026, 2, 26).unwrap().and_time(Default::default()),
        );
        let mut seconds: Vec<_> = (0..40).map(|_| random.i64(0..100 * 86_400)).collect();
        seconds
            .iter_mut()
            .step_by(3)
            .for_each(|second| *second -= *second % 86_400 + 3600 * random.i64(-4..2));
        seconds.sort();
        let instants = seconds
            .iter()
            .map(|second| (start + TimeDelta::seconds(*second)).format("%FT%T").to_string())
            .collect();
        let mut provider = Self { tarifa: Tarifa::empty(), random, instants, serial: 0 };

        let (zone, currency) =
            (ZONES[seed as usize % ZONES.len()], CURRENCIES[seed as usize % CURRENCIES.len()]);
        let seller = "seller: {name: Seller, country: PT, eu_consumer_vat: «origin|destination»}";
        provider.apply(&format!(
            "effective_from: 2026-01-01\ncurrency: {currency}\ntime_zone: {zone}\n{seller}{PRICES}"
        ));
        provider.tarifa.import("clients", CLIENTS);
        provider.tarifa.run("client tax c2@example.com --from 2026-04-20 --checked valid --evidence Letter");
        let mut services = "ref,client,kind,city,started_at,disk_type,tariff,capacity_gb,\
        vcpus,ram_gb,os,gpus,backend,max_instances"
            .to_owned();
        for index in 0..SERVICES {
            let sizes = [
                "ssd,basic,#,2,#,debian,«|t4|t4+t4»,,",
                "hdd,basic,5,,,,,python,3",
                "«ssd|hdd»,basic,#,,,,,,",
                ",,,,,,,,",
            ];
            let (client, kind) = (index % 3, index % 4);
            services += &format!(
                "\ns{index},c{client}@example.com,{},«Porto|Oslo»,^,{}",
                SERVICE_KINDS[kind], sizes[kind]
            );
        }
        let services = provider.filled(&services);
        provider.tarifa.import("services", &services);
        let on_plans = provider.filled(ON_PLANS);
        provider.tarifa.import("services", &on_plans);
        provider.tarifa.add_session("h6", "2026-02-01", "");
        provider.tarifa.run("resize h6 --plan large --at 2026-02-20");
        provider.tarifa.run("cancel h6 --at 2026-03-02");
        let mut prices = String::from("plan,city,at,price\nspot,Porto,2026-01-01,1\nspot,Oslo,2026-01-01,2");
        for instant in provider.instants.iter().step_by(2) {
            prices += &format!("\nspot,«Porto|Porto|Oslo»,{instant}Z,#");
        }
        let prices = provider.filled(&prices);
        provider.tarifa.import("spot-prices", &prices);
        provider.apply(&format!("effective_from: 2026-01-01{AGREEMENTS}"));
        provider.apply(&format!("effective_from: ~{PRICES}"));
        provider
    }

    fn apply(&mut self, template: &str) {
        let catalog = self.filled(&template.replace("SIZE", SIZE));
        self.tarifa.apply(&catalog);
    }

    fn event(&mut self) -> String {
        let (index, time) = (self.random.usize(..SERVICES), self.instant(0..40));
        let kinds = [
            ("upload", r#"{"value": #}"#),
            ("egress", r#"{"value": %}"#),
            ("job", r#"{"value": %}"#),
            ("disk", r#"{«"value": %|"change": -#|"change": %», "resource": "«a|b»"}"#),
            ("objects", r#"{«"value": %|"change": #»}"#),
            ("address", r#"{"state": "«on|off»", "resource": "«a|b»"}"#),
            ("quality", r#"{"delay_ms": %}"#),
            ("transfer", r#"{"direction": "«read|write»", "bytes": «7|19|40»123456789}"#),
            ("instance.started", "null"),
            ("instance.stopped", "null"),
        ];
        let ((kind, data), service) = match self.random.u8(..6) {
            0 => (("link", r#"{"value": %}"#), self.filled("«s3|h0»")),
            1 | 2 => (kinds[self.random.usize(7..10)], self.filled("h«0|1|2|3|4|5»")),
            _ => (kinds[self.random.usize(..[10, 10, 8, 7][index % 4])], format!("s{index}")),
        };
        self.serial += 1;
        event(&self.serial.to_string(), kind, &service, &time, &self.filled(data))
    }

    /// Many of these break a rule and are refused, which changes nothing.
    fn change_something(&mut self) {
        self.serial += 1;
        let (earlier, serial) = (self.random.usize(..self.serial), self.serial);
        let changes = [
            ("resize s«0|4|8» --at ~ --vcpus «1|4» --tariff «basic|plus»".into(), ""),
            ("resize s«1|2|6» --at ~ --capacity-gb # --disk-type «ssd|hdd»".into(), ""),
            ("resize s«0|4|8» --at ~ --plan «month|big|quarter|none»".into(), ""),
            ("resize «p0|p1|p2» --at ~ --plan «month|big|quarter»".into(), ""),
            ("cancel «s3|s4|s5|s6|p0|p1» --at ~".into(), ""),
            ("void cancellation «s3|s4|s5|s6|p0» --reason Wrong".into(), ""),
            (format!("void event s«0|1|2|3|4|5» test {earlier} --reason Wrong"), ""),
            ("import sessions -".into(), "service,opened_at,closed_at\ns«0|1|4|5|8|9»,~,«~|~|»"),
            (
                "import transfers -".into(),
                &format!("id,service,at,direction,bytes\n{serial},s«0|2|6»,~,write,9876543210"),
            ),
            ("credit INV-2026-00000«1|2|3|4|5» «--line 1|--amount 5|--all» --reason Goodwill".into(), ""),
            (
                "resize «h0|h1|h3|h5|s0» --at ~ --plan «small|large|large|metal|none» --os «debian|windows»"
                    .into(),
                "",
            ),
            ("resize «h0|h1|h2» --at ~ --plan «burst|spot --max-bid #|month»".into(), ""),
            ("addon «h0|h1|h3|h4|s0|s4|p0» «backup|ipv4» «on|on|off» --at ~".into(), ""),
            ("bid «h2|h4» --max-bid # --at ~".into(), ""),
            ("spot-price spot Porto # --at ~ --reason Wrong".into(), ""),
            ("«cancel h1 --at ~|cancel h2 --at ~|void cancellation h2 --reason Wrong»".into(), ""),
            ("import sessions -".into(), "service,opened_at,closed_at\nh«2|3|4|5»,~,«~|»"),
            ("charge c«0|1»@example.com --amount 12 --description Work".into(), ""),
        ];
        let (command, input): &(String, &str) = &changes[serial % changes.len()];
        let (command, input) = (self.filled(command), self.filled(input));
        let outcome = self.tarifa.attempt(&command, input);
        assert!(
            matches!(outcome.status.code(), Some(0 | 1))
                && !text(&outcome.stderr).contains("database failed"),
            "{command}: {outcome:?}"
        );
    }
}

/// Gives the kinds of line that were billed, and the words in their wordings.
fn bill_and_verify(seed: u64) -> Vec<String> {
    let mut provider = Provider::new(seed);
    let site = provider.tarifa.serve();
    let (api, mut first_evidence) = (provider.tarifa.api(&site, "--scope admin"), Vec::new());
    for (round, until) in CLOSES.into_iter().enumerate() {
        let events: Vec<_> = (0..[400, 50, 90, 50, 15][round]).map(|_| provider.event()).collect();
        api.send(&events).json(200);
        (0..18).for_each(|_| provider.change_something());
        let order = r#""client": "c«0|1|2»@example.com", "kind": "vps", "city": "Oslo",
            "size": {"plan": "«month|quarter»"}"#;
        api.post(
            "/services",
            &provider.filled(&format!(r#"{{"ref": "p{round}", "started_at": "~", {order}}}"#)),
        )
        .json(201);
        let code = ["SPRING", "ALWAYS"][round % 2];
        let order = format!("order q{round} --client c{}@example.com --city Porto --code {code}", round % 3);
        let order = provider.filled(&format!("{order} --plan «small|metal» --os debian --started-at ~"));
        provider.tarifa.run(&order);
        let start = provider.random.usize(4..38);
        let [from, to] = [start, start + 1].map(|index| provider.instants[index].clone());
        let covers = r#"«"city": "Porto"|"services": ["s0", "s2"]|"city": "Oslo", "announced_at": "2026-01-01T00:00:00Z"»"#;
        let outage = provider
            .filled(&format!(r#"{{"id": "{round}", "starts_at": "{from}Z", "ends_at": "{to}Z", {covers}}}"#));
        assert!(api.post("/outages", &outage).status < 500);
        assert!(
            api.post("/running-instances", &provider.filled(r#"{"at": "~", "services": ["s0", "s1"]}"#))
                .status
                < 500
        );
        provider.tarifa.close(until);
        if round == 2 {
            first_evidence = provider.tarifa.verify_all("");
            // A billed term cannot be made cheaper.
            let dearer = PRICES
                .replace("price: %", "price: 99")
                .replace("«0|71|83»", "83")
                .replace("fee: %", "fee: 40");
            provider.apply(&format!("effective_from: 2026-05-«01|11»{dearer}"));
        }
    }
    let last_evidence = provider.tarifa.verify_all("");
    for earlier in &first_evidence {
        assert!(
            last_evidence.contains(earlier),
            "seed {seed}: later facts changed the evidence of {}",
            earlier.0
        );
    }
    // With no filter, an accountant's query takes as long as all the rest.
    if seed.is_multiple_of(2) {
        assert_formulas_tie_to_the_invoices(&provider.tarifa, CLOSES[CLOSES.len() - 1]);
    }
    for client in provider.tarifa.rows("SELECT DISTINCT client FROM reports.invoices") {
        assert_every_line_is_worded(&provider.tarifa, &site, &client);
    }
    assert_nothing_to_correct(&provider.tarifa);
    provider.tarifa.rows(
        "SELECT kind FROM invoice_lines
        UNION SELECT wording ->> 'key' FROM invoice_lines
        UNION SELECT jsonb_object_keys(wording) FROM invoice_lines",
    )
}

#[test]
fn every_document_verifies_and_its_evidence_never_changes() {
    let billed: BTreeSet<_> =
        seeds(2).inspect(|seed| println!("seed {seed}")).flat_map(bill_and_verify).collect();
    let missing: Vec<_> = LINE_KINDS.split_whitespace().filter(|kind| !billed.contains(*kind)).collect();
    assert!(missing.is_empty(), "no provider billed {missing:?}");
}
