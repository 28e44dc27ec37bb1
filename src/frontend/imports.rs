//! Finds the file that an import refers to, and decides whether it may be imported.
//!
//! An import is compiled when its importer asks for it, so the files in progress form a stack, and a
//! cycle is a file that is on that stack already.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use super::{Compilation, Module, Purpose};
use crate::host::{Host, Imports};
use crate::source::{Diagnostic, SourceFile, Span, text};

pub(crate) struct Location {
    pub(crate) name: String,
    /// With no symbolic links or `..` in it.
    real_path: PathBuf,
    is_file: bool,
}

impl Location {
    /// A script that is in no file is taken to be in the working directory.
    pub(crate) fn of_script(name: String, path: Option<&Path>) -> Location {
        let file = path.and_then(|path| path.canonicalize().ok()).filter(|path| path.is_file());
        let is_file = file.is_some();
        let real_path = file.or_else(|| Path::new(".").canonicalize().ok());
        Location { name, real_path: real_path.unwrap_or_else(|| ".".into()), is_file }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.real_path.parent().filter(|_| self.is_file).unwrap_or(&self.real_path)
    }

    /// Whether `path`, which is absolute, stays in this script's folder. It may spell that folder as
    /// the user did, even if that is by way of a symbolic link.
    fn encloses(&self, path: &Path) -> bool {
        let script = std::path::absolute(&self.name).unwrap_or_default();
        let is_own = |folder: &&Path| folder.canonicalize().is_ok_and(|it| it == self.folder());
        let below = script.parent().filter(is_own).and_then(|it| path.strip_prefix(it).ok());
        stays_inside(self.folder(), below.unwrap_or(path))
    }
}

/// An import that succeeded.
pub(crate) struct Import {
    pub(crate) module: Rc<Module>,
    /// Imports run in the order in which they are compiled, so the first to ask is the one to run it.
    pub(crate) is_first: bool,
}

impl Compilation<'_> {
    /// Compiles the file that `path`, written at `span` in the current file, refers to.
    pub(crate) fn import(&mut self, path: &str, span: Span) -> Option<Import> {
        let location = self.locate(path);
        self.import_from(location, Path::new(path), span)
    }

    /// The same for a file that the host has named, relative to the working directory.
    pub(crate) fn import_file(&mut self, path: &Path, span: Span) -> Option<Import> {
        let wanted = std::path::absolute(path).unwrap_or_default();
        let location = self.admit(simplify(path).display().to_string(), &wanted);
        self.import_from(location.map_err(|error| error.maybe_help(None::<String>)), path, span)
    }

    fn import_from(
        &mut self,
        location: Result<Location, Diagnostic>,
        path: &Path,
        span: Span,
    ) -> Option<Import> {
        let location = location.map_err(|error| self.diagnostics.push(error.at(span))).ok()?;
        let real_path = location.real_path.clone();
        if let Some(module) = self.earlier.imported.get(&real_path) {
            return Some(Import { module: module.clone(), is_first: false });
        } else if self.failed.contains(&real_path) {
            return None;
        }
        let frontend = (self.frontend_for)(Some(path));
        let file = self.add_source(&location, std::fs::read(&real_path), Some(span));
        let module = file.and_then(|file| self.compile(location, &file, frontend, Purpose::Import));
        let Some(module) = module.map(Rc::new) else {
            self.failed.push(real_path);
            return None;
        };
        self.earlier.newly_imported.push(real_path.clone());
        self.earlier.imported.insert(real_path, module.clone());
        Some(Import { module, is_first: true })
    }

    /// Shows `read` the file that `path` refers to, for a language that compiles all its files as one.
    pub(crate) fn include<T>(
        &mut self,
        path: &str,
        read: impl FnOnce(&mut Self, &SourceFile) -> T,
    ) -> Result<T, Diagnostic> {
        let location = self.locate(path)?;
        let file = self.add_file(&location.name, std::fs::read(&location.real_path))?;
        self.in_progress.push(location);
        let result = read(self, &file);
        self.in_progress.pop();
        Ok(result)
    }

    fn locate(&mut self, path: &str) -> Result<Location, Diagnostic> {
        let importer = &self.in_progress[self.in_progress.len() - 1];
        let shown_folder = Path::new(&importer.name)
            .parent()
            .filter(|_| importer.is_file)
            .unwrap_or(Path::new(""));
        let name = simplify(&shown_folder.join(path)).display().to_string();
        self.admit(name, &importer.folder().join(path))
    }

    /// Where the file at `wanted` really is, if it may be imported.
    fn admit(&mut self, name: String, wanted: &Path) -> Result<Location, Diagnostic> {
        let imports = Host::of(self.vm).access.imports;
        if let Imports::None = imports {
            let message = format!("cannot import `{name}`: the sandbox gives no access to files");
            return Err(Diagnostic::error(message));
        }
        if matches!(imports, Imports::Beside) && !self.in_progress[0].encloses(wanted) {
            return Err(Diagnostic::error(format!(
                "cannot import `{name}`: the sandbox allows only files in the script's folder"
            )));
        }
        let found = wanted.canonicalize().and_then(|path| {
            if path.is_file() { Ok(path) } else { Err(io::Error::other("it is not a file")) }
        });
        let real_path = found.map_err(|error| {
            Diagnostic::error(text::unreadable(&name, &error))
                .help("the path is relative to the importing file, and includes its extension")
        })?;
        if let Some(start) = self.in_progress.iter().position(|open| open.real_path == real_path) {
            let cycle: Vec<_> =
                self.in_progress[start..].iter().map(|open| open.name.as_str()).collect();
            let error =
                Diagnostic::error(format!("import cycle: {} -> {}", cycle.join(" -> "), cycle[0]));
            return Err(
                error.help("move what these files share into one that imports none of them")
            );
        }
        Ok(Location { name, real_path, is_file: true })
    }
}

/// Whether `path`, followed from `folder`, ends in that folder and passes through no other but those above
/// it. `folder` must be a real path. The file system is asked only about what is inside, so the answer
/// tells nothing of what exists outside: `../other/../here` is refused whether or not `other` is there.
pub(crate) fn stays_inside(folder: &Path, path: &Path) -> bool {
    /// The system follows no more than this either.
    const MOST_LINKS: usize = 40;
    const LONGEST_PATH: usize = 4096;

    let steps = |path: &Path| Vec::from_iter(path.iter().rev().map(PathBuf::from));
    let (mut place, mut ahead, mut links) = (folder.to_owned(), steps(path), 0);
    while let Some(step) = ahead.pop() {
        place = simplify(&place.join(step));
        let is_inside = place.starts_with(folder);
        let is_astray = !is_inside && !folder.starts_with(&place);
        if is_astray || links > MOST_LINKS || place.as_os_str().len() > LONGEST_PATH {
            return false;
        } else if is_inside && let Ok(target) = place.read_link() {
            place.pop();
            ahead.extend(steps(&target));
            links += 1;
        }
    }
    place.starts_with(folder)
}

/// Takes `.` and `..` out of a path without asking the file system.
fn simplify(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if simple.file_name().is_some() => _ = simple.pop(),
            Component::ParentDir if simple.has_root() => {}
            other => simple.push(other),
        }
    }
    simple
}
