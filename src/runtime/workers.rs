//! The server's background threads, and asking them to stop.

use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

const POLL: Duration = Duration::from_millis(50);

#[derive(Default)]
pub struct Workers {
    stop: Stop,
    threads: Vec<JoinHandle<()>>,
}

#[derive(Clone, Default)]
pub struct Stop(Arc<(Mutex<bool>, Condvar)>);

impl Stop {
    pub fn ask(&self) {
        let (is_asked, change) = &*self.0;
        if let Ok(mut is_asked) = is_asked.lock() {
            *is_asked = true;
        }
        change.notify_all();
    }

    pub fn is_asked(&self) -> bool {
        self.0.0.lock().map_or(true, |is_asked| *is_asked)
    }

    /// It wakes early when a stop is asked for.
    pub fn sleep(&self, time: Duration) {
        let (is_asked, change) = &*self.0;
        if let Ok(is_asked) = is_asked.lock() {
            drop(change.wait_timeout_while(is_asked, time, |is_asked| !*is_asked));
        }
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

    /// Asks all the threads to stop, and says whether they did so in time.
    pub fn finish(self, patience: Duration) -> bool {
        self.stop.ask();
        let (began, have_finished) = (Instant::now(), || self.threads.iter().all(JoinHandle::is_finished));
        while !have_finished() && began.elapsed() < patience {
            thread::sleep(POLL);
        }
        have_finished()
    }
}
