//! Reading and writing whole files, within the sandbox. Paths are relative to the working directory.

use std::fs::{self, File, Metadata, Permissions};
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use sinter_runtime::{Error, Result, Vm};

use super::limits::reserve;
use crate::host::{Host, Reader};
use crate::source::text;

pub(crate) fn require_access(vm: &mut Vm, function: &str) -> Result<()> {
    if !Host::of(vm).access.files {
        return Err(Error::new(format!(
            "`{function}` is not allowed: the sandbox gives no access to files"
        )));
    }
    Ok(())
}

/// The content of the file called `name`, for the built-in `function`.
pub(crate) fn read_bytes(vm: &mut Vm, function: &str, name: &str) -> Result<Vec<u8>> {
    require_access(vm, function)?;
    let failure = |error: io::Error| Error::new(text::unreadable(name, &error));
    let mut reader = Reader::of_file(Path::new(name)).map_err(failure)?;
    let mut bytes = Vec::new();
    loop {
        vm.poll()?;
        let chunk = reader.read(&vm.stopper())?.map_err(failure)?;
        if chunk.is_empty() {
            return Ok(bytes);
        }
        reserve(&mut vm.heap, &mut bytes, chunk.len())?;
        bytes.extend(chunk);
    }
}

pub(crate) fn read_text(vm: &mut Vm, function: &str, name: &str) -> Result<String> {
    let content = read_as_saved(vm, function, name)?;
    text::unify_line_ends(Some(&vm.heap), content)
}

/// As [`read_text`], but with the line ends that the file has.
pub(crate) fn read_as_saved(vm: &mut Vm, function: &str, name: &str) -> Result<String> {
    let bytes = read_bytes(vm, function, name)?;
    let text = text::decode_as_saved(Some(&mut vm.heap), bytes)?
        .map_err(|error| Error::new(text::unreadable(name, &error)))?;
    text.warning(name).into_iter().for_each(|warning| Host::of(vm).report(&warning));
    Ok(text.content)
}

pub(crate) fn write_bytes(vm: &mut Vm, function: &str, name: &str, content: &[u8]) -> Result<()> {
    require_access(vm, function)?;
    // The path may be another name for standard output, where order matters.
    Host::of(vm).output.flush()?;
    let written = replace_unless(Path::new(name), content, || vm.heap.check_stop().is_err());
    vm.poll()?;
    written
        .map_err(|error| Error::new(format!("cannot write `{name}`: {}", text::describe(&error))))
}

/// Writes beside the file and then renames, so that the file is at all times wholly old or wholly new.
pub(crate) fn replace_file(path: &Path, content: &[u8]) -> io::Result<()> {
    replace_unless(path, content, || false)
}

fn replace_unless(path: &Path, content: &[u8], gives_up: impl Fn() -> bool) -> io::Result<()> {
    if let Some(stream) = standard_stream(path) {
        return write_in_pieces(&stream, content, gives_up, |_| Ok(()));
    }
    // Opening it first honours its permissions, which a rename would not ask about.
    let old = match File::options().append(true).open(path) {
        Ok(file) if !file.metadata()?.is_file() || links(path).any(|it| is_descriptor(&it)) => {
            return write_in_pieces(&file, content, gives_up, |_| Ok(()));
        }
        Ok(file) => Some(file.metadata()?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error),
    };
    let path = links(path).last().unwrap_or_default();
    // Not `tempfile_in`, which makes a file that only its owner may read and puts its name in errors.
    let mut cause = None;
    let create =
        |path: &Path| File::create_new(path).map_err(|error| cause.insert(error).kind().into());
    let new = tempfile::Builder::new()
        .make_in(folder_of(&path), create)
        .map_err(|error| cause.unwrap_or(error))?;
    if let Some(old) = old {
        new.as_file().set_permissions(inherited_permissions(&old, &new.as_file().metadata()?))?;
    }
    write_in_pieces(new.as_file(), content, gives_up, File::sync_data)?;
    new.persist(path)?;
    Ok(())
}

fn write_in_pieces(
    mut file: &File,
    content: &[u8],
    gives_up: impl Fn() -> bool,
    after_each: fn(&File) -> io::Result<()>,
) -> io::Result<()> {
    /// A disk takes some tens of milliseconds over this much.
    const PIECE: usize = 8 << 20;

    for (index, piece) in content.chunks(PIECE).enumerate() {
        if index > 0 && gives_up() {
            return Err(io::ErrorKind::Interrupted.into());
        }
        file.write_all(piece)?;
        after_each(file)?;
    }
    Ok(())
}

/// Standard output or error, if `path` is a name of the file that it goes to. Opening that file again
/// would give it a second position, and what is printed next would overwrite what was written there.
fn standard_stream(path: &Path) -> Option<File> {
    let identity = |file: Metadata| (file.dev(), file.ino());
    let wanted = identity(path.metadata().ok()?);
    let streams = [io::stdout().as_fd(), io::stderr().as_fd()].map(|it| it.try_clone_to_owned());
    let mut files = streams.into_iter().flatten().map(File::from);
    // A host may have left text of its own in the standard library's buffer.
    files
        .find(|file| file.metadata().is_ok_and(|it| identity(it) == wanted))
        .inspect(|_| _ = io::stdout().flush())
}

/// Whether `path` names an open descriptor, as `/dev/fd/3` does. Its owner would lose a file that was replaced.
fn is_descriptor(path: &Path) -> bool {
    folder_of(path).canonicalize().is_ok_and(|folder| {
        folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev"))
    })
}

/// The set-user-ID and set-group-ID bits lend the rights of an owner, so they do not pass to another.
fn inherited_permissions(old: &Metadata, new: &Metadata) -> Permissions {
    let has_same_owner = (old.uid(), old.gid()) == (new.uid(), new.gid());
    Permissions::from_mode(old.mode() & if has_same_owner { 0o7777 } else { 0o1777 })
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path`, and each step of the chain of symbolic links from it. The last need not exist yet.
fn links(path: &Path) -> impl Iterator<Item = PathBuf> {
    let next = |path: &PathBuf| Some(path.parent()?.join(fs::read_link(path).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(64)
}
