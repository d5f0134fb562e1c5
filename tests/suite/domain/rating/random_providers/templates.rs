//! A provider's catalog and services, with gaps that `Provider::filled` fills at random.
//!
//! `#` becomes a price, `%` a percentage, `^` an early instant, `~` a later one, and `«a|b»` either a or b.

pub const PRICES: &str = r#"
prorate: «true|false»
vat: {PT: «23|6.5|0», DE: «19|7»}
cities: {Porto: {country: PT, regional_fee: #}, Oslo: {country: NO, regional_fee: #}}
disk_types: {ssd: {monthly: #, per_gb_month: #, per_gb_written: #}, hdd: {per_gb_month: #, per_gb_written: #}}
tariffs:
  basic: {monthly: #, included_tb: 0.01, per_extra_gb: #, counts: «both|both|read|write»}
  plus: {monthly: #, included_tb: 0.05, per_extra_gb: #, pool: «none|eu|us»}
  cloud: {included_tb: «0.002|0.03», per_extra_gb: #, pool: «eu|eu|eu|none»}
traffic_pools:
  eu: {per_extra_gb: #, counts: «both|read», accrual_hours: «672|100.5|none»}
  us: {per_extra_gb: #, counts: write}
addons: {backup: {percent: %}, ipv4: {«monthly: #|monthly: #|percent: %»}}
vps: {startup: #, per_vcpu_hour: #, per_ram_gb_hour: #, increment_seconds: «1|60|3600|86400»,
  monthly_cap_hours: «0|0|150.5»}
app: {startup: #, per_instance_hour: #, increment_seconds: «1|900», monthly_cap_hours: «0|200»}
gpus: {t4: {hourly: #}}
operating_systems: {debian: {hourly: #}, windows: {hourly: #}}
backends: {python: {hourly: #}}
refund_unused: «true|false»
plans:
  month: {kind: vps, vcpus: 1, ram_gb: 1, os: debian, disk_type: ssd, tariff: basic, capacity_gb: 1, price: %}
  big: {kind: vps, vcpus: 8, ram_gb: 1, os: debian, disk_type: ssd, tariff: plus, capacity_gb: 1, price: %,
    refund_unused: «true|false»}
  quarter: {kind: vps, vcpus: 1, ram_gb: 1, os: debian, disk_type: ssd, tariff: basic, capacity_gb: 1,
    price: «0|71|83», months: 3}
  metal: {SIZE, price: %, months: 2, setup_fee: %}
  small: {SIZE, hourly: #, monthly_cap: «90.5|400», billed: «while_exists|while_exists|while_running»,
    increment_seconds: 3600}
  large: {SIZE, hourly: 1#, monthly_cap: «450|900», billed: while_exists,
    increment_seconds: «3600|3600|60», setup_fee: #}
  burst: {SIZE, os: debian, hourly: #, setup_fee: %«|, increment_seconds: 900»}
  spot: {SIZE, spot: true, increment_seconds: «1|3600|86400», monthly_cap: «none|none|300»,
    billed: «while_running|while_exists»}
promotions:
  SPRING: {discount_percent: %, months: «1|2», plans: [small, metal, spot]}
  ALWAYS: {discount_percent: %, credit: 5}
meters:
  link: {kind: sample, aggregate: «p95|p95|max|last»,
    «price: #|tiers: [{up_to: 9, price: #}, {price: #}]|policy: Volume, price: #»}
  upload: {kind: counter, scale: 3, price: #, policy: «none|none|Volume»}
  egress: {kind: counter, tiers: [{up_to: 20, price: #}, {up_to: 50.5, price: #}, {price: #}],
    tier_mode: «graduated|volume»}
  disk: {kind: gauge, per: month, price: #}
  objects: {kind: gauge, per: month, checkpoint: day_start, «price: #|tiers: [{up_to: 9, price: #}, {price: #}]»}
  address: {kind: switch, per: hour, price: #}
  job: {kind: record, policy: «Job|Night», prices: {cpu: #}}
policies:
  - "Policy Volume { return max(ceil(instance.volume / 7) * $price, #) - time.day / 300; }"
  - "Policy Job { var { c; } rules { c = instance.value * $cpu / 3;
       if (time.weekday > 5 or c < #) { c = c + 1 / 7; } } return c; }
     Policy Night extends Job { rules { if (not (time.hour >= 8)) { c = round(c * #, 3); } }
       return min(c, floor(c) + #); }"
service_classes:
  assured: {monthly: «3|17», price_list: assured, availability_percent: 99.9, delay_ms: 20, quality_credit_percent: %,
    credits: [{below: 99.9, percent: 10}, {below: 98, percent: 35}]}
price_lists:
  assured: {app: {startup: #}, disk_types: {ssd: {per_gb_month: #}}}
  tuesdays:
    windows: [{start: 0 2 * * Tue, end: 30 0 * * «Wed|Fri»}]
    vps: {per_vcpu_hour: #, increment_seconds: «1|600»}
    plans: {small: {hourly: #, monthly_cap: 250}, burst: {billed: «while_running|while_exists»}}
    addons: {ipv4: {monthly: #}}
    traffic_pools: {eu: {per_extra_gb: #}}
    meters: {upload: {price: #}, disk: {price: #}, job: {prices: {cpu: #}}}
  reserved: {overrides: tuesdays, vps: {per_ram_gb_hour: «#|inherit»}, plans: {month: {price: %}},
    meters: {egress: {price: #}}}
"#;
pub const SIZE: &str = "kind: vps, vcpus: 1, ram_gb: 1, disk_type: ssd, tariff: cloud, capacity_gb: 1";
/// The services `h0` to `h6`.
pub const ON_PLANS: &str = "ref,client,kind,city,started_at,plan,os,addons,max_bid,plan_price,billed_until
h0,c0@example.com,vps,Porto,^,small,windows,backup+ipv4,,,
h1,c1@example.com,vps,Oslo,^,large,debian,«backup|»,,,
h2,c2@example.com,vps,Porto,^,spot,windows,backup,2.5,,
h3,c0@example.com,vps,Oslo,^,metal,windows,backup,,«|40»,
h4,c1@example.com,vps,Porto,^,spot,debian,,#,,
h5,c2@example.com,vps,Oslo,2026-02-01,«burst|small»,debian,ipv4,,,«|2026-03-01»
h6,c0@example.com,vps,Porto,2026-02-01,small,debian,,,,";
pub const AGREEMENTS: &str = "
agreements:
  labs: {groups: [labs], price_list: «tuesdays|reserved», discount_percent: %, monthly_minimum: «10|900000», from: ^}
  own: {clients: [c0@example.com, c2@example.com], upfront: 100, monthly_minimum: 700000, from: ^, until: 2026-06-09}
  oslo: {cities: [Oslo], price_list: reserved, discount_percent: %}
  promised: {services: [s0, s1, s2, s7], service_class: assured, from: ^«|, class_price: 7»}
";
