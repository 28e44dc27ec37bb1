//! Runs the `sinter` binary and collects what it did.

use std::io::Write;
use std::path::Path;
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

pub const MODES: [&str; 3] = ["off", "auto", "eager"];

#[derive(Debug, PartialEq)]
pub struct Outcome {
    pub stdout: String,
    pub stderr: String,
    /// `None` if a signal ended the process.
    pub status: Option<i32>,
}

impl Outcome {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            stdout: text(output.stdout),
            stderr: text(output.stderr),
            status: output.status.code(),
        }
    }

    #[track_caller]
    pub fn assert_prints(&self, expected: &str) {
        assert_eq!(
            (self.stdout.as_str(), self.stderr.as_str(), self.status),
            (expected, "", Some(0))
        );
    }

    #[track_caller]
    pub fn assert_fails(&self, status: i32, message: &str) {
        assert!(
            self.status == Some(status) && self.stderr.contains(message),
            "wanted {status} and {message:?}: {self:#?}"
        );
    }
}

/// The command, with all three of its streams piped.
pub fn sinter(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sinter"));
    command
        .current_dir(folder)
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn run(folder: &Path, arguments: &[&str], input: &[u8]) -> Outcome {
    let mut child = sinter(folder, arguments).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // A script need not read its input, so a broken pipe is no failure.
        scope.spawn(move || stdin.write_all(input).ok());
        Outcome::of(child)
    })
}

/// A temporary folder to run in.
pub struct Folder(TempDir);

impl Folder {
    pub fn with<Content: AsRef<[u8]>>(files: &[(&str, Content)]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        for (name, content) in files {
            let path = folder.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, content).unwrap();
        }
        folder
    }

    /// A folder that holds just `main.sin`.
    pub fn script(source: impl AsRef<[u8]>) -> Self {
        Self::with(&[("main.sin", source)])
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn run(&self, arguments: &[&str]) -> Outcome {
        run(self.path(), arguments, b"")
    }

    /// Runs a line of `sh`, in which `"$0"` is the command.
    pub fn run_in_sh(&self, line: &str) -> Outcome {
        let mut shell = Command::new("sh");
        shell.args(["-c", line, env!("CARGO_BIN_EXE_sinter")]).current_dir(self.path());
        Outcome::of(shell.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap())
    }
}
