//! The server's background threads, and asking them to stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Workers {
    stop: Stop,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Clone, Default)]
pub struct Stop(Arc<AtomicBool>);

fn wait_until(patience: Duration, has_happened: impl Fn() -> bool) -> bool {
    let began = Instant::now();
    while !has_happened() && began.elapsed() < patience {
        thread::sleep(POLL);
    }
    has_happened()
}

impl Stop {
    pub fn ask(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_asked(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Ends early on a stop.
    pub fn sleep(&self, time: Duration) {
        wait_until(time, || self.is_asked());
    }
}

impl Workers {
    pub fn stop(&self) -> Stop {
        self.stop.clone()
    }

    pub fn start(&mut self, work: impl FnOnce(&Stop) + Send + 'static) {
        let stop = self.stop();
        self.threads.push(thread::spawn(move || work(&stop)));
    }

    /// Says whether all finished in time.
    pub fn finish(self, patience: Duration) -> bool {
        self.stop.ask();
        wait_until(patience, || self.threads.iter().all(JoinHandle::is_finished))
    }
}
