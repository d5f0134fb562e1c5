//! Reads CPU, memory, disk, network and uptime from the system.

use std::ffi::OsStr;
use std::path::PathBuf;

use rust_decimal::Decimal;
use rust_decimal::prelude::FromPrimitive;
use sysinfo::{Disk, DiskRefreshKind, Disks, MemoryRefreshKind, Networks, System};

use super::settings::Settings;
use super::tally::{Measure, Reading, Sample};
use crate::values::error::{Error, Result, refuse};

pub const VALUES: [&str; 11] = [
    "cpu",
    "cpu_cores",
    "memory",
    "memory_gb",
    "storage",
    "storage_gb",
    "disk_read_gb",
    "disk_written_gb",
    "received_gb",
    "sent_gb",
    "uptime_seconds",
];
/// Traffic on these stays in the machine, or is counted again on the interface that it leaves by.
const INNER_INTERFACES: [&str; 6] = ["veth", "docker", "br-", "virbr", "tun", "wg"];

pub struct Machine {
    system: System,
    disks: Disks,
    networks: Networks,
    mount_point: PathBuf,
    interfaces: Option<Vec<String>>,
    boot_id: String,
}

fn gigabytes(bytes: u64) -> Decimal {
    Decimal::from_i128_with_scale(bytes.into(), 9)
}

fn share(part: u64, whole: u64) -> Option<Decimal> {
    Decimal::from(part).checked_div(whole.into())
}

impl Machine {
    pub fn new(settings: &Settings) -> Result<Self> {
        let unreadable = |cause| Error::Unavailable(format!("cannot measure this machine: {cause}"));
        let machine = Self {
            system: System::new().map_err(unreadable)?,
            disks: Disks::new_with_refreshed_list_specifics(DiskRefreshKind::nothing())
                .map_err(unreadable)?,
            networks: Networks::new_with_refreshed_list().map_err(unreadable)?,
            mount_point: settings.disk.clone(),
            interfaces: settings.interfaces.clone(),
            // Where the system has none, a reboot shows by its counters going back.
            boot_id: std::fs::read_to_string("/proc/sys/kernel/random/boot_id").unwrap_or_default(),
        };
        let mut named = settings.interfaces.iter().flatten();
        if let Some(unknown) = named.find(|name| !machine.networks.contains_key(OsStr::new(name))) {
            refuse!(Failed, "this machine has no network interface {unknown}");
        } else if !machine.disks.iter().any(|disk| disk.mount_point() == settings.disk) {
            eprintln!("warning: no disk is mounted at {}, so none is measured", settings.disk.display());
        }
        Ok(machine)
    }

    fn counts_interface(&self, name: &str) -> bool {
        match &self.interfaces {
            Some(named) => named.iter().any(|wanted| wanted == name),
            None => {
                !["lo", "lo0"].contains(&name)
                    && !INNER_INTERFACES.iter().any(|start| name.starts_with(start))
            }
        }
    }

    fn disk(&mut self) -> Option<&Disk> {
        let disk = self.disks.iter_mut().find(|disk| disk.mount_point() == self.mount_point)?;
        disk.refresh_specifics(DiskRefreshKind::nothing().with_storage().with_io_usage()).then_some(disk)
    }

    /// CPU use is the average since the last sample.
    pub fn sample(&mut self) -> Sample {
        self.system.refresh_cpu_usage();
        self.system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        self.networks.refresh(true);
        let cpu =
            Decimal::from_f32(self.system.global_cpu_usage()).map(|percent| percent / Decimal::ONE_HUNDRED);
        let mut levels = vec![
            ("cpu", cpu),
            ("cpu_cores", cpu.map(|cpu| cpu * Decimal::from(self.system.cpus().len()))),
            ("memory", share(self.system.used_memory(), self.system.total_memory())),
            ("memory_gb", Some(gigabytes(self.system.used_memory()))),
        ];
        let mut counters =
            Vec::from_iter(System::uptime().map(|seconds| ("uptime_seconds", String::new(), seconds.into())));
        if let Some(disk) = self.disk() {
            let (used, traffic) = (disk.total_space().saturating_sub(disk.available_space()), disk.usage());
            levels.extend([
                ("storage", share(used, disk.total_space())),
                ("storage_gb", Some(gigabytes(used))),
            ]);
            let device = disk.name().to_string_lossy();
            counters.push(("disk_read_gb", device.to_string(), gigabytes(traffic.total_read_bytes)));
            counters.push(("disk_written_gb", device.to_string(), gigabytes(traffic.total_written_bytes)));
        }
        let interfaces =
            self.networks.iter().map(|(name, traffic)| (name.to_string_lossy().into_owned(), traffic));
        for (name, traffic) in interfaces.filter(|(name, _)| self.counts_interface(name)) {
            counters.push(("received_gb", name.clone(), gigabytes(traffic.total_received())));
            counters.push(("sent_gb", name.clone(), gigabytes(traffic.total_transmitted())));
        }

        let reading = |name: &str, measure, number| Reading { name: name.into(), measure, number };
        let levels =
            levels.into_iter().filter_map(|(name, level)| Some(reading(name, Measure::Average, level?)));
        let counters = counters
            .into_iter()
            .map(|(name, device, total)| reading(name, Measure::SinceBoot(device), total));
        Sample { boot_id: self.boot_id.trim().into(), readings: levels.chain(counters).collect() }
    }
}
