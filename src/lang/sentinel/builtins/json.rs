//! The `json` import.

use sinter_runtime::{ErrorKind, Tags, Value};

use super::decimal::Decimal;
use super::{or_undefined, text};
use crate::builtin::json::{self, Dialect};
use crate::frontend::native::{Documented, builtin, documented, new_string};
use crate::lang::sentinel::copy;
use crate::lang::sentinel::values::UNDEFINED;

/// JSON has no `undefined`, so the nearest is `null`.
pub(crate) const DIALECT: Dialect = Dialect {
    special: |value| match Decimal::of(value) {
        Some(decimal @ Decimal::Finite(_)) => Some(decimal.to_string()),
        _ => (value == UNDEFINED).then(|| "null".to_owned()),
    },
    ..Dialect::PLAIN
};

pub(super) static FUNCTIONS: [Documented; 3] = [
    documented(
        "The JSON for a value, with keys in order and without the items that are undefined.",
        builtin("json.marshal", &["value"], or_undefined(Tags::STR), |vm, it| {
            if it[0] == UNDEFINED {
                return Ok(UNDEFINED);
            }
            let (value, mut out) = (copy::tidy(vm, it[0])?, String::new());
            json::write(vm, &mut out, value, None, &DIALECT)?;
            new_string(vm, &out)
        }),
    ),
    documented(
        "The value that a string of JSON stands for.",
        builtin("json.unmarshal", &["text"], Tags::VISIBLE, |vm, it| match it[0] == UNDEFINED {
            true => Ok(UNDEFINED),
            false => json::read(vm, text("json.unmarshal", it[0])?.as_str(), &DIALECT),
        }),
    ),
    documented(
        "Whether a string is JSON.",
        builtin("json.valid", &["text"], or_undefined(Tags::BOOL), |vm, it| {
            if it[0] == UNDEFINED {
                return Ok(UNDEFINED);
            }
            match json::read(vm, text("json.valid", it[0])?.as_str(), &DIALECT) {
                Err(error) if error.kind() != ErrorKind::Script => Err(error),
                outcome => Ok(Value::bool(outcome.is_ok())),
            }
        }),
    ),
];
