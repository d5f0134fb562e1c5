currency: EUR
time_zone: Europe/Lisbon
prorate: true

seller:
  name: Example Cloud, Lda.
  street: Rua do Exemplo 1
  postcode: 4000-000
  city: Porto
  country: PT
  vat_id: PT999999990
  email: billing@cloud.example
  iban: PT50 0002 0123 1234 5678 9015 4
  creditor_id: PT73ZZZ123456
  bic: EXMPPTPL
  contact: Billing team
  phone: +351 220 000 000
  footer: Example Cloud, Lda. · Registered in Porto under 999 999 990 · Share capital €5,000 · A made-up company
vat: {PT: 23, DE: 19, ES: 21, FR: 20}

cities:
  Porto: {country: PT, regional_fee: 1.00}
  Frankfurt: {country: DE, regional_fee: 2.50}
  Oslo: {country: NO, regional_fee: 4.00}
disk_types:
  hdd: {monthly: 0.50, per_gb_month: 0.015, per_gb_written: 0.002}
  nvme: {monthly: 1.50, per_gb_month: 0.08, per_gb_written: 0.01}
tariffs:
  basic: {monthly: 2.00, included_tb: 1, per_extra_gb: 0.02}
  plus: {monthly: 9.00, included_tb: 5, per_extra_gb: 0.01}
  cloud: {monthly: 3.00, included_tb: 1, pool: cloud}
traffic_pools:
  cloud: {per_extra_gb: 0.01, counts: read, accrual_hours: 672}
addons:
  backup: {percent: 20}
  ipv4: {monthly: 0.50}
vps: {startup: 0.02, per_vcpu_hour: 0.007, per_ram_gb_hour: 0.003}
app: {startup: 0.01, per_instance_hour: 0.004, increment_seconds: 60}
gpus:
  t4: {hourly: 0.35}
  a100: {hourly: 1.80}
operating_systems:
  debian: {hourly: 0}
  windows: {hourly: 0.02}
backends:
  python: {hourly: 0.006}
  node: {hourly: 0.006}
  java: {hourly: 0.011}
plans:
  cloud-2:
    {kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 40, disk_type: nvme, tariff: cloud,
     hourly: 0.02, monthly_cap: 12.50, billed: while_exists, increment_seconds: 3600}
  cloud-4:
    {kind: vps, vcpus: 4, ram_gb: 8, capacity_gb: 80, disk_type: nvme, tariff: cloud,
     hourly: 0.04, monthly_cap: 25.00, billed: while_exists, increment_seconds: 3600}
  spot-8:
    {kind: vps, vcpus: 8, ram_gb: 16, capacity_gb: 80, disk_type: nvme, tariff: cloud, os: debian,
     spot: true, increment_seconds: 3600}
  metal:
    {kind: vps, vcpus: 16, ram_gb: 64, capacity_gb: 1000, disk_type: nvme, tariff: plus,
     price: 480.00, months: 6, setup_fee: 39.00}
  small: {kind: vps, vcpus: 1, ram_gb: 2, capacity_gb: 40, disk_type: nvme, tariff: basic, os: debian, price: 9.00}
  medium: {kind: vps, vcpus: 2, ram_gb: 4, capacity_gb: 80, disk_type: nvme, tariff: basic, os: debian, price: 18.00}
  large: {kind: vps, vcpus: 4, ram_gb: 16, capacity_gb: 240, disk_type: nvme, tariff: plus, os: debian, price: 54.00}
  small-yearly:
    {kind: vps, vcpus: 1, ram_gb: 2, capacity_gb: 40, disk_type: nvme, tariff: basic, os: debian,
     price: 90.00, months: 12}
meters:
  objects: {kind: gauge, unit: GiB, per: month, checkpoint: day_start, price: 0.02, measurable: true}
  requests: {kind: counter, unit: thousand, scale: 1000, tiers: [{up_to: 500, price: 0.004}, {price: 0.002}]}
  bandwidth: {kind: sample, unit: Mbit/s, aggregate: p95, price: 0.05}
  batch_job: {kind: record, policy: OffPeak, prices: {cpu: 0.03}}
policies:
  - |
    // A fifth off at weekends.
    Policy OffPeak {
      var { cost; }
      rules {
        cost = instance.cpu_hours * $cpu;
        if (time.weekday >= 6) { cost = cost * 0.8; }
      }
      return cost;
    }
service_classes:
  assured:
    monthly: 12.00
    availability_percent: 99.9
    credits: [{below: 99.9, percent: 10}, {below: 99, percent: 25}]
    floor_percent: 75
    busy_floor_percent: 95
price_lists:
  research: {gpus: {a100: {hourly: 1.50}}}
agreements:
  research: {clients: [lab@example.com], price_list: research, discount_percent: 5}
promotions:
  WELCOME: {credit: 20, credit_months: 2, new_clients_only: true}
  CLOUD30: {discount_percent: 30, months: 3, plans: [cloud-2, cloud-4], max_uses: 100}
