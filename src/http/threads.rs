//! A small, fixed pool of threads. The allocator keeps what each thread has freed, so work that needs much memory
//! must stay on a few of them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex};
use std::thread;

use rocket::tokio::sync::oneshot;

type Work = Box<dyn FnOnce() + Send>;

pub struct Threads(Sender<Work>);

impl Threads {
    pub fn start(count: u32) -> Self {
        let (sender, receiver) = channel::<Work>();
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..count {
            let receiver = receiver.clone();
            let next = move || receiver.lock().ok()?.recv().ok();
            thread::spawn(move || {
                std::iter::from_fn(next).for_each(|work| drop(catch_unwind(AssertUnwindSafe(work))))
            });
        }
        Self(sender)
    }

    /// None where the work panicked.
    pub async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Option<T> {
        let (reply, outcome) = oneshot::channel();
        self.0.send(Box::new(move || drop(reply.send(work())))).ok()?;
        outcome.await.ok()
    }
}
