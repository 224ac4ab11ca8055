//! Results go to standard output, progress to standard error.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use serde::Serialize;

/// Lets `write` fill a buffered standard output. Unlike `println!`, a closed pipe is no panic.
pub fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> anyhow::Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    write(&mut out)?;
    Ok(out.flush()?)
}

/// Prints `value` as one line of JSON.
pub fn json(value: &impl Serialize) -> anyhow::Result<()> {
    print(|out| {
        serde_json::to_writer(&mut *out, value)?;
        writeln!(out)
    })
}

/// Says what a long run is doing: on a terminal in one line that is erased when this is dropped,
/// elsewhere in a new line every few seconds. Short runs stay silent.
pub struct Progress {
    message: Arc<Mutex<String>>,
    reporter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    pub fn new(message: impl Into<String>) -> Self {
        let message = Arc::new(Mutex::new(message.into()));
        let shared = Arc::clone(&message);
        let (stop, stopped) = mpsc::channel();
        let reporter = thread::spawn(move || {
            let terminal = io::stderr().is_terminal();
            let pause = Duration::from_millis(if terminal { 250 } else { 5000 });
            let (erase, end) = if terminal {
                ("\r\x1b[K", "")
            } else {
                ("", "\n")
            };
            let start = Instant::now();
            // Progress that cannot be written is no reason to stop the run.
            while stopped.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                let text = shared
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .clone();
                let seconds = start.elapsed().as_secs();
                let _ = write!(io::stderr(), "{erase}[{seconds} s] {text}{end}");
            }
            let _ = write!(io::stderr(), "{erase}");
        });
        Self {
            message,
            reporter: Some((stop, reporter)),
        }
    }

    /// One that says nothing.
    pub fn silent() -> Self {
        Self {
            message: Arc::default(),
            reporter: None,
        }
    }

    /// Replaces the message. This does no I/O, so it may be called often.
    pub fn set(&self, message: impl Into<String>) {
        *self.message.lock().unwrap_or_else(PoisonError::into_inner) = message.into();
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, reporter)) = self.reporter.take() {
            drop(stop);
            let _ = reporter.join();
        }
    }
}
