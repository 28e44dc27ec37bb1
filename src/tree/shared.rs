//! Top-level variables that outlive the module that declares them, as those of the shell do.
//!
//! Each has an environment to itself, which every module that mentions it reaches as a constant.
//! Machine code takes its value for granted until some code that assigns it is emitted. Declaring it
//! again is rare, so that simply throws all machine code away.

use std::any::Any;
use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use sinter_runtime::{
    Builtin, Env, Foreign, ForeignData, Gc, Heap, Result, Root, Tags, Value, Vm, Writes,
};

/// What a front end wants to remember of a declaration.
pub(crate) type Note = Rc<dyn Any>;

pub(crate) struct Shared {
    /// Its [`Variable::scope`](sinter_runtime::bytecode::Variable::scope).
    pub(super) scope: u32,
    env: OnceCell<(Gc<Env>, Root)>,
    writers: Cell<Writers>,
    note: RefCell<Option<Note>>,
}

/// What has ever been emitted that writes a variable.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Writers {
    Declarations,
    Bodies,
    Functions,
}

impl Shared {
    /// `number` must differ among the shared variables of an engine.
    pub fn new(number: u32) -> Shared {
        Shared {
            // The emitter numbers a module's own scopes from the other end.
            scope: u32::MAX - number,
            env: OnceCell::new(),
            writers: Cell::new(Writers::Declarations),
            note: RefCell::new(None),
        }
    }

    pub fn value(&self) -> Option<Value> {
        self.env.get()?.0.get(0).given()
    }

    /// The note of the latest declaration that has run.
    pub fn note(&self) -> Option<Note> {
        self.note.borrow().clone()
    }

    /// Gives it a value that is expected to change often. No script may be running.
    pub fn assign(&self, vm: &mut Vm, value: Value) -> Result<()> {
        self.admit(vm, Writers::Bodies);
        self.declare(vm, value, None)
    }

    /// No machine code may be running.
    pub fn declare(&self, vm: &mut Vm, value: Value, note: Option<Note>) -> Result<()> {
        let old = self.value();
        self.env(&mut vm.heap)?.set(&mut vm.heap, 0, value);
        self.note.replace(note);
        match old.filter(|&old| old != value) {
            // What its callers have learnt would keep it alive, and mislead the JIT.
            Some(old) if old.is(Tags::FN) && self.is_fixed() => vm.forget_feedback(),
            Some(_) if self.is_fixed() => vm.discard_code(),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn env(&self, heap: &mut Heap) -> Result<Gc<Env>> {
        if let Some(&(env, _)) = self.env.get() {
            return Ok(env);
        }
        let env = Env::new(heap, None, 1)?;
        Ok(self.env.get_or_init(|| (env, heap.root(env.into()))).0)
    }

    pub(super) fn writers(&self) -> Writers {
        self.writers.get()
    }

    pub(super) fn is_fixed(&self) -> bool {
        self.writers() == Writers::Declarations
    }

    /// From now on, code of this kind may write it.
    pub(super) fn admit(&self, vm: &mut Vm, writers: Writers) {
        if writers > self.writers() {
            if self.is_fixed() && self.env.get().is_some() {
                vm.thaw(self.scope);
            }
            self.writers.set(writers);
        }
    }
}

/// The first argument of [`DECLARE`].
pub(super) struct Declaration(Rc<Shared>, Option<Note>);

impl ForeignData for Declaration {
    fn type_name(&self) -> &str {
        "declaration"
    }

    fn owned_bytes(&self) -> usize {
        0
    }
}

impl Declaration {
    pub(super) fn of(heap: &mut Heap, shared: Rc<Shared>, note: Option<Note>) -> Value {
        Foreign::new(heap, Declaration(shared, note)).into()
    }
}

/// Called only by a module's body and outside its loops, where no machine code can be running.
pub(super) static DECLARE: Builtin = Builtin {
    name: "declare",
    parameters: &["declaration", "value?"],
    result: Tags::NIL,
    writes: Writes::Anything,
    intrinsic: None,
    run: |vm, arguments| {
        let foreign = arguments[0].as_foreign().expect("the emitter passes a declaration");
        let Declaration(shared, note) = foreign.get().expect("the emitter passes a declaration");
        shared.declare(vm, arguments[1], note.clone()).map(|()| Value::NIL)
    },
};

/// Whether the body of a module declares a shared variable, and so must not become machine code.
pub(crate) fn declares_shared(body: &sinter_runtime::Function) -> bool {
    let is_declaration =
        |value: &Value| value.as_foreign().is_some_and(|it| it.get::<Declaration>().is_some());
    body.chunk().is_some_and(|chunk| chunk.constants.iter().any(is_declaration))
}
