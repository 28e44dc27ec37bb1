//! Helper threads.

use std::io;
use std::sync::mpsc::channel;
use std::thread::{Builder, JoinHandle};

/// Starts a thread, and returns once it runs. A new thread maps a signal stack for itself and panics if it
/// cannot, so the script must not get the chance to use up the address space first.
pub(crate) fn start(
    name: &str,
    work: impl FnOnce() + Send + 'static,
) -> io::Result<JoinHandle<()>> {
    let (announce, announced) = channel();
    let thread = Builder::new().name(format!("sinter-{name}")).spawn(move || {
        _ = announce.send(());
        work();
    })?;
    announced.recv().map_err(|_| io::ErrorKind::OutOfMemory)?;
    Ok(thread)
}
