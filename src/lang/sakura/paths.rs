//! Paths, and the commands that read what they point to.
//!
//! A path is absolute and has no `.` or `..` in it. Making one never asks the file system, so the
//! sandbox allows that and refuses the rest.

use std::fs;
use std::path::PathBuf;
use std::rc::Rc;

use rustix::fs::Access;
use sinter_runtime::{Array, Builtin, Error, Foreign, ForeignData, Result, Tags, Value, Vm};

use super::values::{self, kind};
use crate::builtin::files;
use crate::builtin::limits::make_room;
use crate::frontend::native::{builtin, new_string};
use crate::host::Host;
use crate::source::text;

struct Path(Rc<PathBuf>);

impl ForeignData for Path {
    fn type_name(&self) -> &str {
        "path"
    }

    fn owned_bytes(&self) -> usize {
        self.0.capacity()
    }

    fn equals(&self, other: Value) -> bool {
        of(other).is_some_and(|other| other.as_os_str() == self.0.as_os_str())
    }
}

pub(super) fn new(vm: &mut Vm, path: PathBuf) -> Result<Value> {
    vm.heap.check_room(path.capacity())?;
    Ok(Foreign::new(&mut vm.heap, Path(path.into())).into())
}

pub(super) fn of(value: Value) -> Option<Rc<PathBuf>> {
    Some(value.as_foreign()?.get::<Path>()?.0.clone())
}

pub(super) static JOIN: Builtin = builtin("PATH", &["base", "...parts"], Tags::FOREIGN, join);

pub(super) static COMMANDS: [Builtin; 4] = [
    builtin("EXISTS", &["path"], Tags::BOOL, |vm, it| test(vm, "EXISTS", it[0], |_| true)),
    builtin("ISDIR", &["path"], Tags::BOOL, |vm, it| {
        test(vm, "ISDIR", it[0], fs::Metadata::is_dir)
    }),
    builtin("ISFILE", &["path"], Tags::BOOL, |vm, it| {
        test(vm, "ISFILE", it[0], fs::Metadata::is_file)
    }),
    builtin("READ", &["path"], Tags::STR, |vm, it| {
        let text = files::read_text(vm, "READ", &argument("READ", it[0])?.to_string_lossy())?;
        new_string(vm, &text)
    }),
];

fn argument(function: &str, value: Value) -> Result<Rc<PathBuf>> {
    of(value).ok_or_else(|| {
        Error::new(format!("`{function}` needs a path, not {}", kind(value)))
            .with_help("make one with `PATH /name`")
    })
}

fn join(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let not_a_path =
        || Error::new(format!("a path must start from a path, not from {}", kind(arguments[0])));
    let base = of(arguments[0])
        .ok_or_else(|| not_a_path().with_help("to start from the root, write `/$(name)`"))?;
    make_room(&mut vm.heap, base.capacity())?;
    let mut path = PathBuf::clone(&base);
    for &part in &arguments[1..] {
        vm.poll()?;
        if of(part).is_some() {
            return Err(Error::new(
                "a path can only be the start of another path, not a part of it",
            ));
        }
        match values::to_string(vm, part)?.as_str() {
            "" | "." => {}
            ".." => _ = path.pop(),
            name if memchr::memchr2(b'/', b'\n', name.as_bytes()).is_some() => {
                return Err(Error::new(
                    "a part of a path cannot have a slash or a line break in it",
                ));
            }
            name => {
                vm.heap.check_room(path.as_os_str().len() + name.len())?;
                path.try_reserve(name.len() + 1).map_err(|_| Error::out_of_memory())?;
                path.push(name);
            }
        }
    }
    new(vm, path)
}

fn test(
    vm: &mut Vm,
    command: &str,
    path: Value,
    holds: fn(&fs::Metadata) -> bool,
) -> Result<Value> {
    files::require_access(vm, command)?;
    Ok(Value::bool(fs::metadata(&*argument(command, path)?).is_ok_and(|found| holds(&found))))
}

pub(super) fn allows(vm: &mut Vm, function: &str, path: Value, access: Access) -> Result<Value> {
    let path = argument(function, path)?;
    Ok(Value::bool(Host::of(vm).access.files && rustix::fs::access(&*path, access).is_ok()))
}

/// The paths of what is in a folder, in the order of their names.
pub(super) fn children(vm: &mut Vm, folder: &std::path::Path) -> Result<Value> {
    files::require_access(vm, "for")?;
    let found = fs::read_dir(folder).and_then(|all| all.map(|entry| Ok(entry?.path())).collect());
    let mut found: Vec<_> = found.map_err(|error| {
        Error::new(format!("cannot loop over `{}`: {}", folder.display(), text::describe(&error)))
    })?;
    found.sort();
    let children = Array::empty(&mut vm.heap)?;
    for path in found {
        let path = new(vm, path)?;
        children.push(&mut vm.heap, path)?;
    }
    Ok(children.into())
}
