//! `extern`, for any language: finds C functions and variables, and makes the code that reaches them.
//!
//! Everything is found while the file is compiled, so what is missing is reported before it runs.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::Operation;
use sinter_runtime::ffi::{CFunction, CSignature, CType, CVariable, Library};
use sinter_runtime::{Builtin, Error, Foreign, ForeignData, Name, Tags, Value, Vm};

use super::Member;
use super::lowering::{after, apply, call_builtin, constant};
use super::native::builtin;
use crate::builtin::print::brief;
use crate::host::Host;
use crate::source::{Diagnostic, Span};
use crate::tree::{Expr, Variables};

/// The types as Sinter writes them.
pub(crate) const TYPES: [(&str, CType); 13] = [
    ("i8", CType::I8),
    ("i16", CType::I16),
    ("i32", CType::I32),
    ("i64", CType::I64),
    ("u8", CType::U8),
    ("u16", CType::U16),
    ("u32", CType::U32),
    ("u64", CType::U64),
    ("f32", CType::F32),
    ("f64", CType::F64),
    ("str", CType::Str),
    ("[f64]", CType::Floats),
    ("[i64]", CType::Ints),
];

/// The functions of the C library that write to standard output or end the process. C has a buffer
/// of its own, so both are emptied around a call of one of these, which keeps the text in order.
const NEED_FLUSHING: [&str; 11] = [
    "_exit",
    "abort",
    "exit",
    "perror",
    "printf",
    "putchar",
    "putchar_unlocked",
    "puts",
    "putwchar",
    "system",
    "write",
];

/// A system with no development files has only `libm.so.6`, and where `libm.so` exists it is a linker script.
const HIGHEST_VERSION: u32 = 40;

pub(crate) struct Linker {
    pub(crate) is_sandboxed: bool,
    /// Loading a library runs its code, so a mere check leaves alone one that comes with the script.
    pub(crate) only_checks: bool,
    /// That of the file being compiled.
    pub(crate) folder: PathBuf,
    /// For a language whose `extern` names may be the host's.
    pub(crate) provided: FxHashMap<Name, Member>,
}

#[derive(Clone)]
pub(crate) struct ExternFunction {
    /// `None` if its library was left alone.
    function: Option<Rc<CFunction>>,
    fflush: Option<Rc<CFunction>>,
}

#[derive(Clone)]
pub(crate) struct ExternVariable(Rc<CVariable>);

impl Linker {
    /// With no `library`, it is looked for in the C library and libm.
    pub(crate) fn function(
        &self,
        library: Option<&str>,
        name: &str,
        signature: CSignature,
    ) -> Result<ExternFunction, Diagnostic> {
        let Some(library) = self.library_with(library, name)? else {
            return Ok(ExternFunction { function: None, fflush: None });
        };
        let bind =
            |name, signature| sinter_runtime::c_function(&library, name, signature).map(Rc::new);
        let function = bind(name, signature)
            .map_err(|reason| Diagnostic::error(format!("cannot call `{name}`: {reason}")))?;
        let of_every_stream = CSignature { parameters: vec![CType::I64], result: None };
        let fflush = NEED_FLUSHING.contains(&name).then(|| bind("fflush", of_every_stream).ok());
        Ok(ExternFunction { function: Some(function), fflush: fflush.flatten() })
    }

    pub(crate) fn variable(&self, name: &str, ty: CType) -> Result<ExternVariable, Diagnostic> {
        let library = self.library_with(None, name)?.unwrap_or_else(Library::of_process);
        let variable = CVariable::new(&library, name, ty).map(Rc::new).map(ExternVariable);
        variable.map_err(|reason| Diagnostic::error(format!("cannot use `{name}`: {reason}")))
    }

    fn library_with(
        &self,
        library: Option<&str>,
        symbol: &str,
    ) -> Result<Option<Rc<Library>>, Diagnostic> {
        if self.is_sandboxed {
            return Err(Diagnostic::error(format!(
                "cannot use `{symbol}`: the sandbox does not allow `extern`"
            )));
        }
        let Some(name) = library else {
            let found = Some(Library::of_process()).filter(|process| process.has(symbol));
            let found = found.or_else(|| self.open("m").ok()?.filter(|libm| libm.has(symbol)));
            let missing = || {
                Diagnostic::error(format!("there is no symbol `{symbol}` in the C library or libm"))
            };
            return found.map(Some).ok_or_else(missing);
        };
        match self.open(name)? {
            Some(library) if !library.has(symbol) => Err(Diagnostic::error(format!(
                "there is no symbol `{symbol}` in the library `{name}`"
            ))),
            library => Ok(library),
        }
    }

    /// `name` is a path from the file's folder, the name of a file that the system can find, or what follows `-l`.
    fn open(&self, name: &str) -> Result<Option<Rc<Library>>, Diagnostic> {
        let (is_path, is_file_name) = (name.contains('/'), name.contains(DLL_SUFFIX));
        let beside = self.folder.join(name);
        let files: Vec<PathBuf> = if is_path || is_file_name && beside.is_file() {
            if self.only_checks && beside.is_file() {
                return Ok(None);
            }
            vec![beside]
        } else if is_file_name {
            vec![name.into()]
        } else {
            let file = format!("{DLL_PREFIX}{name}{DLL_SUFFIX}");
            let versions =
                (0..=HIGHEST_VERSION).rev().map(|version| format!("{file}.{version}").into());
            [file.clone().into()].into_iter().chain(versions).collect()
        };
        let reason = match Library::open(files[0].as_os_str()) {
            Ok(library) => return Ok(Some(library)),
            Err(reason) => reason,
        };
        let other = files[1..].iter().find_map(|file| Library::open(file.as_os_str()).ok());
        other.map(Some).ok_or_else(|| {
            let reason = reason.trim_start_matches(&format!("{}: ", files[0].display()));
            Diagnostic::error(format!("cannot load the library `{name}`: {reason}"))
                .help("name it as the linker would, such as \"m\" for libm, or give a path from this file's folder")
        })
    }
}

impl ExternFunction {
    pub(crate) fn call(
        &self,
        vm: &mut Vm,
        variables: &mut Variables,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let Some(function) = self.function.clone() else { return constant(Value::NIL, span) };
        let Some(fflush) = self.fflush.clone() else {
            return apply(Operation::CallC(function), arguments, span);
        };
        let mut steps = Vec::new();
        let arguments: Vec<_> =
            arguments.into_iter().map(|it| variables.hold(it, false, &mut steps)).collect();
        steps.push(call_builtin(vm, &FLUSH, [], span));
        let result =
            variables.hold(apply(Operation::CallC(function), arguments, span), true, &mut steps);
        steps.push(apply(Operation::CallC(fflush), [constant(Value::int(0), span)], span));
        after(steps, result)
    }
}

/// The error for a call with an argument that does not fit.
pub(crate) fn misfit(function: &CFunction, arguments: &[Value]) -> Error {
    let position = function.misfit(arguments).unwrap_or_default();
    let (ty, value) = (function.signature.parameters[position], arguments[position]);
    let written = TYPES.iter().find(|entry| entry.1 == ty).map_or("", |entry| entry.0);
    let (number, name) = (position + 1, &function.name);
    let error = Error::new(format!(
        "argument {number} of `{name}` must be `{written}`, not `{}`",
        brief(value)
    ));
    match (ty, ty.range()) {
        (_, Some(range)) => {
            error.with_help(format!("it takes an int from {} to {}", range.start(), range.end()))
        }
        (CType::Str, _) if value.is(Tags::STR) => error.with_help("a C string cannot hold a NUL"),
        (CType::Floats, _) if value.is(Tags::ARRAY) => {
            error.with_help("items are never converted: write `1.0` for `1`")
        }
        _ => error,
    }
}

impl ForeignData for ExternVariable {
    fn type_name(&self) -> &str {
        "C variable"
    }

    fn owned_bytes(&self) -> usize {
        0
    }
}

impl ExternVariable {
    pub(crate) fn get(&self, vm: &mut Vm, span: Span) -> Expr {
        let variable = constant(Foreign::new(&mut vm.heap, self.clone()).into(), span);
        call_builtin(vm, &ACCESS, [variable], span)
    }

    pub(crate) fn set(&self, vm: &mut Vm, value: Expr, span: Span) -> Expr {
        let variable = constant(Foreign::new(&mut vm.heap, self.clone()).into(), span);
        call_builtin(vm, &ACCESS, [variable, value], span)
    }
}

/// Reads a variable, or writes it and gives nil.
static ACCESS: Builtin =
    builtin("extern", &["variable", "value?"], Tags::NUMBER.or(Tags::NIL), |_, arguments| {
        let foreign = arguments[0].as_foreign().expect("lowered code passes a C variable");
        let ExternVariable(variable) = foreign.get().expect("lowered code passes a C variable");
        let Some(value) = arguments[1].given() else { return Ok(variable.get()) };
        variable.set(value);
        Ok(Value::NIL)
    });

static FLUSH: Builtin =
    builtin("flush", &[], Tags::NIL, |vm, _| Host::of(vm).output.flush().map(|()| Value::NIL));
