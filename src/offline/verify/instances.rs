//! Running time and start-ups of what is billed by use.

use bigdecimal::Zero;

use super::evidence::Configuration;
use super::exact::{Exact, whole};
use super::increments::{Counted, seconds_within};
use super::prices::Prices;
use super::rating::{ByRate, Rated, Rating, name, size};

impl Rating<'_> {
    fn hourly_rate(&self, prices: &Prices<'_>, configuration: &Configuration) -> Exact {
        if self.service.kind == "app" {
            let each = prices.of("backends", name(&configuration.backend), "hourly")
                + prices.of("app", "", "per_instance_hour");
            return each * size(&configuration.max_instances);
        }
        name(&configuration.gpus).split('+').map(|gpu| prices.of("gpus", gpu, "hourly")).sum::<Exact>()
            + prices.of("operating_systems", name(&configuration.os), "hourly")
            + prices.of("vps", "", "per_vcpu_hour") * size(&configuration.vcpus)
            + prices.of("vps", "", "per_ram_gb_hour") * size(&configuration.ram_gb)
    }

    pub fn running_charges(&self, counted: &[Counted]) -> Vec<Rated> {
        let (kind, sessions) = (&self.service.kind, &self.usage.sessions);
        let parts = self.parts_by_use();
        let Some((first, _)) = parts.first() else { return Vec::new() };
        let cap = self.prices(first.start).of(kind, "", "monthly_cap_hours") * whole(3600);
        let mut seconds_left = Some(cap).filter(|cap| !cap.is_zero());
        let (mut compute, mut startup) = (ByRate::default(), ByRate::default());
        for (part, configuration) in parts {
            for (span, prices) in self.evidence.spans(self.service, &part) {
                let opened_before = |at| sessions.partition_point(|session| session.start < at);
                let opened = (opened_before(span.end) - opened_before(span.start)) as i64;
                let seconds = seconds_within(counted, &span);
                let billed = seconds_left.iter().fold(whole(seconds), |used, left| used.min(left.clone()));
                seconds_left = seconds_left.map(|left| left - &billed);
                compute.add(self.hourly_rate(&prices, configuration), billed);
                startup.add(prices.of(kind, "", "startup"), whole(opened));
            }
        }
        [compute.lines("compute", "hour", &whole(3600)), startup.lines("startup", "start", &whole(1))]
            .concat()
    }
}
