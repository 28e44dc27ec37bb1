//! A pseudo-terminal with `sinter` on one side, and an emulated screen on the other.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Child;
use std::ptr::null_mut;
use std::time::{Duration, Instant};

use crate::command;

/// Only a test that is going to fail waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const CURSOR_QUERY: &[u8] = b"\x1b[6n";

pub struct Terminal {
    device: File,
    child: Child,
    emulator: vt100::Parser,
    /// Every byte that has been written to it.
    pub received: Vec<u8>,
    pub answers_queries: bool,
}

impl Terminal {
    /// Runs in `folder`, which is also the home folder.
    pub fn open(folder: &Path, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let (mut ours, mut theirs) = (0, 0);
        let size = libc::winsize { ws_row: 60, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: `openpty` fills in two new descriptors, and each gets one owner.
        let [device, line] = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), &size), 0);
            [ours, theirs].map(|descriptor| {
                libc::fcntl(descriptor, libc::F_SETFD, libc::FD_CLOEXEC);
                File::from_raw_fd(descriptor)
            })
        };
        let [rows, columns] = [size.ws_row, size.ws_col].map(|it| it.try_into().unwrap());
        let mut command = command::sinter(folder, arguments);
        for name in ["NO_COLOR", "XDG_STATE_HOME", "SINTER_HISTORY"] {
            command.env_remove(name);
        }
        command.env("HOME", folder).env("TERM", "xterm").envs(variables.iter().copied());
        command.stdin(line.try_clone().unwrap()).stdout(line.try_clone().unwrap()).stderr(line);
        // SAFETY: both calls are safe after a fork. They make Ctrl-C on this terminal reach the child.
        unsafe {
            command.pre_exec(|| {
                libc::setsid();
                libc::ioctl(0, libc::TIOCSCTTY, 0);
                Ok(())
            });
        }
        let (child, emulator) = (command.spawn().unwrap(), vt100::Parser::new(rows, columns, 0));
        Terminal { device, child, emulator, received: Vec::new(), answers_queries: true }
    }

    pub fn send(&mut self, keys: &str) {
        self.device.write_all(keys.as_bytes()).unwrap();
    }

    pub fn screen(&self) -> &vt100::Screen {
        self.emulator.screen()
    }

    /// The screen's lines, without the blanks at their ends.
    pub fn text(&self) -> String {
        Vec::from_iter(self.screen().contents().trim_end().lines().map(str::trim_end)).join("\n")
    }

    /// Takes in what has been written, and says whether there was anything.
    fn pump(&mut self) -> bool {
        let mut request =
            libc::pollfd { fd: self.device.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: there is one request.
        let is_ready = unsafe { libc::poll(&mut request, 1, 20) } > 0;
        let mut bytes = [0; 4096];
        let length = if is_ready { self.device.read(&mut bytes).unwrap_or(0) } else { 0 };
        for &byte in &bytes[..length] {
            self.received.push(byte);
            self.emulator.process(&[byte]);
            if self.answers_queries && self.received.ends_with(CURSOR_QUERY) {
                let (row, column) = self.screen().cursor_position();
                self.send(&format!("\x1b[{};{}R", row + 1, column + 1));
            }
        }
        length > 0
    }

    #[track_caller]
    pub fn wait_until(&mut self, mut is_done: impl FnMut(&mut Self) -> bool) {
        let start = Instant::now();
        while !is_done(self) {
            assert!(start.elapsed() < PATIENCE, "the screen is still:\n{}", self.text());
            self.pump();
        }
    }

    /// Sends `keys`, and waits for the screen to end with `ending`.
    #[track_caller]
    pub fn exchange(&mut self, keys: &str, ending: &str) {
        self.send(keys);
        self.wait_until(|it| it.text().ends_with(ending));
    }

    /// Waits for the process to end, and gives its status.
    #[track_caller]
    pub fn finish(&mut self) -> Option<i32> {
        self.wait_until(|it| it.child.try_wait().unwrap().is_some());
        while self.pump() {}
        self.child.wait().unwrap().code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}
