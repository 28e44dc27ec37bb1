//! The things that can run a benchmark, and how each is started.

use std::path::Path;
use std::process::Command;

use crate::Result;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Runtime {
    Sinter,
    Luajit,
    Node,
    C,
    /// `sinter --jit off`
    Off,
    /// Lua 5.4
    Lua,
}

impl Runtime {
    pub const ALL: [Self; 6] =
        [Self::Sinter, Self::Luajit, Self::Node, Self::C, Self::Off, Self::Lua];

    /// The peers that produce machine code.
    pub const COMPILERS: [Self; 3] = [Self::Luajit, Self::Node, Self::C];

    pub fn title(self) -> &'static str {
        match self {
            Self::Sinter => "Sinter",
            Self::Luajit => "LuaJIT",
            Self::Node => "Node",
            Self::C => "gcc -O2",
            Self::Off => "--jit off",
            Self::Lua => "Lua 5.4",
        }
    }

    fn tool(self) -> Command {
        Command::new(match self {
            Self::Sinter | Self::Off => env!("CARGO_BIN_EXE_sinter"),
            Self::Luajit => "luajit",
            Self::Node => "node",
            Self::C => "gcc",
            Self::Lua => "lua5.4",
        })
    }

    /// The version number, or `None` if the tool is not installed.
    pub fn version(self) -> Option<String> {
        let flag = match self {
            Self::Sinter | Self::Off | Self::Node => "--version",
            Self::Luajit | Self::Lua => "-v",
            Self::C => "-dumpfullversion",
        };
        let banner = self.tool().arg(flag).output().ok()?.stdout;
        let banner = String::from_utf8_lossy(&banner);
        let number = banner.split_whitespace().find(|word| word.contains('.'));
        Some(number.unwrap_or("unknown").trim_start_matches('v').into())
    }

    /// The command that runs this runtime's version of `stem`, a path without its extension.
    /// C is compiled now, so its compile time is the only one that goes uncounted.
    pub fn command(self, stem: &Path) -> Result<Command> {
        let mut tool = self.tool();
        match self {
            Self::Sinter => tool.arg("run").arg(stem.with_extension("sin")),
            Self::Off => tool.args(["run", "--jit", "off"]).arg(stem.with_extension("sin")),
            Self::Luajit | Self::Lua => tool.arg(stem.with_extension("lua")),
            Self::Node => tool.arg(stem.with_extension("js")),
            Self::C => return compile_c(&stem.with_extension("c"), &["-O2"]),
        };
        Ok(tool)
    }
}

/// The command that types a script into the shell, a statement at a time.
pub fn at_the_prompt(stem: &Path) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", r#"exec "$0" shell < "$1""#, env!("CARGO_BIN_EXE_sinter")]);
    command.arg(stem.with_extension("sin"));
    command
}

pub fn compile_c(source: &Path, flags: &[&str]) -> Result<Command> {
    let mut gcc = Runtime::C.tool();
    let name = source.file_stem().unwrap_or_default();
    let binary = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    gcc.args(flags).args(["-ffp-contract=off", "-o"]).args([&binary, source]).arg("-lm");
    if !gcc.status()?.success() {
        return Err(format!("gcc could not compile {}", source.display()).into());
    }
    Ok(Command::new(binary))
}
