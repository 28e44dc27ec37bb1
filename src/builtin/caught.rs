//! The value that a handler is given.

use std::rc::Rc;

use sinter_runtime::{Error, Foreign, ForeignData, Heap, Value};

/// An error as a script holds it.
pub(crate) struct Caught(Rc<Error>);

impl ForeignData for Caught {
    fn type_name(&self) -> &str {
        "error"
    }

    fn owned_bytes(&self) -> usize {
        self.0.owned_bytes()
    }
}

impl Caught {
    pub(crate) fn wrap(heap: &mut Heap, error: Error) -> Value {
        Foreign::new(heap, Caught(error.into())).into()
    }

    pub(crate) fn of(value: Value) -> Option<Rc<Error>> {
        Some(value.as_foreign()?.get::<Caught>()?.0.clone())
    }
}
