//! The demo's made-up services, and their usage day by day.

use chrono::{Datelike, Days, NaiveDate, NaiveTime, TimeDelta};
use serde_json::json;

use crate::values::clock::Instant;

const SERVICE_COLUMNS: &str = "ref,started_at,project,client,kind,city,disk_type,tariff,capacity_gb,\
    vcpus,ram_gb,os,gpus,backend,max_instances\n";

const PROJECTS: [(&str, &str); 3] =
    [("render-farm", "Feature film"), ("footage", "Feature film"), ("review-site", "Website")];

const METERED: &str = "pipeline";

#[derive(PartialEq)]
enum Runs {
    Never,
    Always,
    /// One session on most weekdays.
    OfficeHours,
}

struct Service {
    name: &'static str,
    /// Days after the demo's first.
    starts: u64,
    /// The cells after `project`.
    details: &'static str,
    runs: Runs,
    daily_read_gb: u64,
    daily_written_gb: u64,
}

const fn service(
    name: &'static str,
    starts: u64,
    details: &'static str,
    runs: Runs,
    traffic: (u64, u64),
) -> Service {
    Service { name, starts, details, runs, daily_read_gb: traffic.0, daily_written_gb: traffic.1 }
}

const SERVICES: [Service; 11] = [
    service(
        "render-farm",
        0,
        "studio@example.com,vps,Porto,nvme,basic,200,8,32,windows,t4+t4,,",
        Runs::OfficeHours,
        (9, 6),
    ),
    service("review-site", 0, "studio@example.com,app,Porto,nvme,basic,10,,,,,node,2", Runs::Always, (4, 1)),
    service("footage", 0, "studio@example.com,storage,Frankfurt,hdd,basic,2000,,,,,,", Runs::Never, (30, 14)),
    service(
        "storefront",
        16,
        "shop@example.com,app,Frankfurt,nvme,plus,25,,,,,java,4",
        Runs::Always,
        (60, 2),
    ),
    service(
        "orders-db",
        16,
        "shop@example.com,vps,Frankfurt,nvme,basic,80,2,8,debian,,,",
        Runs::Always,
        (3, 3),
    ),
    service(
        "training",
        9,
        "lab@example.com,vps,Oslo,nvme,plus,500,16,64,debian,a100,,",
        Runs::OfficeHours,
        (40, 25),
    ),
    service("datasets", 9, "lab@example.com,storage,Oslo,hdd,plus,8000,,,,,,", Runs::Never, (150, 40)),
    service("blog", 3, "blog@example.com,app,Porto,hdd,basic,5,,,,,python,1", Runs::Always, (2, 1)),
    service(
        "portfolio",
        27,
        "photos@example.com,vps,Frankfurt,nvme,basic,40,1,2,debian,,,",
        Runs::Always,
        (5, 1),
    ),
    service("originals", 44, "photos@example.com,storage,Porto,hdd,basic,750,,,,,,", Runs::Never, (3, 8)),
    service(METERED, 9, "lab@example.com,metered,Oslo,,,,,,,,,", Runs::Never, (0, 0)),
];

pub fn services(first_day: NaiveDate) -> String {
    let row = |service: &Service| {
        let project =
            PROJECTS.iter().find(|(name, _)| *name == service.name).map_or("", |(_, project)| project);
        format!("{},{},{project},{}\n", service.name, first_day + Days::new(service.starts), service.details)
    };
    SERVICE_COLUMNS.to_owned() + &SERVICES.iter().map(row).collect::<String>()
}

pub struct Usage {
    pub sessions: String,
    pub transfers: String,
    pub events: String,
}

/// What happened on `days`, as far as it is known at `now`.
pub fn usage(first_day: NaiveDate, days: impl Iterator<Item = NaiveDate>, now: Instant) -> Usage {
    let mut sessions = String::from("service,opened_at,closed_at\n");
    let mut transfers = String::from("id,service,at,direction,bytes,file_name\n");
    let mut events = String::new();
    let known = |at: Instant| if at <= now { at.to_rfc3339() } else { String::new() };
    for day in days {
        let mut random = fastrand::Rng::with_seed(day.num_days_from_ce().unsigned_abs().into());
        for service in SERVICES.iter().filter(|service| first_day + Days::new(service.starts) <= day) {
            let name = service.name;
            let morning =
                day.and_time(NaiveTime::MIN).and_utc() + TimeDelta::seconds(random.i64(7 * 3600..10 * 3600));
            let evening = morning + TimeDelta::seconds(random.i64(2 * 3600..9 * 3600));
            let is_workday = day.weekday().number_from_monday() <= 5 && random.u8(..5) > 0;
            if morning > now {
                continue;
            } else if name == METERED {
                events += &metered_day(morning, &mut random);
                continue;
            }
            if service.runs == Runs::Always && day == first_day + Days::new(service.starts) {
                sessions += &format!("{name},{},\n", known(morning));
            } else if service.runs == Runs::OfficeHours && is_workday {
                sessions += &format!("{name},{},{}\n", known(morning), known(evening));
            }
            for (direction, daily_gb) in
                [("read", service.daily_read_gb), ("write", service.daily_written_gb)]
            {
                let bytes = daily_gb * 1_000_000 * random.u64(400..1600);
                transfers +=
                    &format!("{day}-{direction},{name},{},{direction},{bytes},{day}.tar\n", known(morning));
            }
        }
    }
    Usage { sessions, transfers, events }
}

fn metered_day(at: Instant, random: &mut fastrand::Rng) -> String {
    let event = |(meter, data)| {
        let id = format!("{meter}-{}", at.date_naive());
        let event = json!({
            "specversion": "1.0", "source": "demo", "id": id, "type": meter, "subject": METERED,
            "time": at, "data": data,
        });
        format!("{event}\n")
    };
    let usage = [
        ("objects", json!({ "change": random.u8(2..12) })),
        ("requests", json!({ "value": random.u32(10_000..60_000) })),
        ("batch_job", json!({ "cpu_hours": random.u8(5..60) })),
    ];
    usage.map(event).concat()
}
