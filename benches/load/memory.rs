//! How much memory a process takes.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

/// A running process's largest resident size so far, in MB.
pub fn peak(process_id: u32) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{process_id}/status")).ok()?;
    let kibibytes =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB"))?;
    Some(kibibytes.parse::<u64>().ok()? * 1024 / 1_000_000)
}

/// In MB, as the kernel last showed it before the process ended.
pub fn peak_of(command: &mut Command) -> u64 {
    let (mut process, mut peak) = (command.stdout(Stdio::null()).spawn().unwrap(), 0);
    while process.try_wait().unwrap().is_none() {
        peak = self::peak(process.id()).unwrap_or(peak);
        sleep(Duration::from_millis(5));
    }
    assert!(process.wait().unwrap().success());
    peak
}
