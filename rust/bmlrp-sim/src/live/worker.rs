//! A thread that takes one job at a time, thousands of times a second.
//!
//! A work-stealing pool gains little here: its threads fall asleep between two ticks, and a node
//! that moves to another core leaves its cache behind.

use std::sync::mpsc::{channel, Receiver, Sender, TryRecvError};
use std::thread;
use std::time::{Duration, Instant};

/// How long a thread looks out for a message before it sleeps. Being woken takes a good part of this.
const PATIENCE: Duration = Duration::from_micros(300);

/// A thread that ends when this is dropped.
pub(super) struct Worker<Job, Done> {
    jobs: Sender<Job>,
    done: Receiver<Done>,
}

impl<Job: Send + 'static, Done: Send + 'static> Worker<Job, Done> {
    pub fn spawn(work: fn(Job) -> Done) -> Self {
        let ((jobs, to_do), (finished, done)) = (channel(), channel());
        thread::spawn(
            move || {
                while receive(&to_do).is_some_and(|job| finished.send(work(job)).is_ok()) {}
            },
        );
        Self { jobs, done }
    }

    pub fn start(&self, job: Job) {
        self.jobs.send(job).expect("a worker has panicked");
    }

    /// Waits for the result of the last job.
    pub fn finish(&self) -> Done {
        receive(&self.done).expect("a worker has panicked")
    }
}

fn receive<T>(messages: &Receiver<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match messages.try_recv() {
            Err(TryRecvError::Empty) if start.elapsed() < PATIENCE => thread::yield_now(),
            Err(_) => return messages.recv().ok(),
            Ok(message) => return Some(message),
        }
    }
}
