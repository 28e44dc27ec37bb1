//! What to write in Sinter for a name that is familiar from Python, NumPy, Rust or JavaScript.

use crate::library;
use crate::source::did_you_mean;

/// For a name that is not declared. `known` are the script's own names.
pub(super) fn for_unknown<'a>(
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    let builtin = || library::names().find(|builtin| is_slip_for(name, builtin));
    for_name(name)
        .or_else(|| did_you_mean(name, known))
        .or_else(|| Some(format!("did you mean `{}`?", builtin()?)))
}

/// Whether `name` is `builtin` mistyped. A letter changed, or one more at either end, makes the name of another
/// function far more often: `set` is not `det`, nor `erfc` `erf`.
fn is_slip_for(name: &str, builtin: &str) -> bool {
    let letters = |text: &str| text.to_ascii_lowercase().replace('_', "").into_bytes();
    let (mut a, mut b) = (letters(name), letters(builtin));
    if a.len() > b.len() {
        (a, b) = (b, a);
    }
    let same = a.iter().zip(&b).take_while(|(x, y)| x == y).count();
    let mut letters_of_b = b.iter();
    let is_within = a.iter().all(|letter| letters_of_b.any(|it| it == letter));
    match (&a[same..], &b[same..]) {
        ([], []) => true,
        ([x, y, rest @ ..], [v, w, others @ ..]) if (x, y, rest) == (w, v, others) => true,
        _ => is_within && a.len() > 3 && b.len() - a.len() <= 2 && same > 0 && a.last() == b.last(),
    }
}

/// For `np.linalg.norm` and the like. `after` is the text that follows `module`.
pub(super) fn for_path(module: &str, after: &str) -> Option<String> {
    let path = after
        .strip_prefix('.')
        .filter(|_| matches!(module, "np" | "numpy" | "math" | "Math" | "cmath" | "scipy"))?;
    let path = path.split(|it: char| !(it.is_alphanumeric() || matches!(it, '_' | '.'))).next()?;
    let (path, name) = (path.strip_prefix("linalg.").unwrap_or(path), path.rsplit('.').next()?);
    let spelling = match path {
        "array" | "asarray" => {
            return Some(
                "write `[1, 2]` for an array, and `tensor([[1, 2], [3, 4]])` for more axes".into(),
            );
        }
        "sort" => "sorted(xs)",
        "var" => "variance(xs, ddof: 0)",
        "std" => "std(xs, ddof: 0)",
        "load" => "npy.read(path)",
        "save" => "npy.write(path, data)",
        "random.random" | "random.default_rng" => return for_member(name),
        "append" => "concat([xs, ys])",
        "e" => "exp(1)",
        "inner" => "dot(xs, ys)",
        _ if library::find(path, false).is_some() && module.ends_with("ath") => {
            return for_name("math");
        }
        _ if let Some(entry) = library::find(path, false) => {
            let required = entry.parameters().map(|all| {
                Vec::from_iter(all.iter().copied().filter(|it| !it.contains(['?', '.'])))
            });
            let call = format!(
                "{path}{}",
                required.map(|it| format!("({})", it.join(", "))).unwrap_or_default()
            );
            let other = if path == "mean" { "zeros(n)" } else { "mean(xs)" };
            return Some(format!("the numeric functions need no prefix: `{call}`, `{other}`"));
        }
        _ => return for_unknown(name, []),
    };
    Some(format!("write `{spelling}`"))
}

/// For a member that a built-in namespace lacks.
pub(super) fn for_member(name: &str) -> Option<String> {
    match name {
        "random" => for_name("rand"),
        "default_rng" => {
            Some("call `random.seed(n)`, and then `random.normal(size: n)` and the like".to_owned())
        }
        _ => for_name(name).filter(|advice| advice.contains("`random.")),
    }
}

pub(super) fn for_name(name: &str) -> Option<String> {
    let instead = match name {
        "True" | "TRUE" => "true",
        "False" | "FALSE" => "false",
        "None" | "null" | "NULL" | "undefined" => "nil",
        "NaN" => "nan",
        "Infinity" => "inf",
        "println" | "printf" | "puts" | "console" => "print(...)",
        "input" => "read_line()",
        "open" => "read_file(path)",
        "pow" | "power" | "powi" | "powf" => "x ** y",
        "ln" => "log(x)",
        "fabs" | "absolute" => "abs(x)",
        "length" => "len(x)",
        "size" => "len(x)`, or for all the items of a tensor `t.size",
        "append" => "push(a, x)",
        "strip" => "trim(s)",
        "list" | "collect" => "array(xs)",
        "dict" => "[:]",
        "to_string" | "toString" => "str(x)",
        "format" => "f\"{x}\"",
        "contains" | "includes" | "contains_key" | "has" => "x in xs",
        "items" | "entries" => "for key, value in m",
        "isinstance" | "typeof" => "type(x)",
        "time" => "clock()",
        "panic" => "error(message)",
        "pass" => "{}",
        "average" | "avg" => "mean(xs)",
        "stdev" | "stddev" => "std(xs)",
        "identity" => "eye(n)",
        "matmul" => "a @ b",
        "rand" => "random.uniform()",
        "randn" | "standard_normal" => "random.normal()",
        "randint" | "integers" => "random.int(a..b)",
        "set" => "unique(xs)",
        "clip" => "clamp(x, lo, hi)",
        "concatenate" => "concat([a, b])",
        "vstack" => "stack([xs, ys])` for arrays, and `concat([a, b])",
        "hstack" | "column_stack" => {
            "stack([xs, ys], axis: 1)` for columns, or `concat([a, b], axis: -1)"
        }
        "zeros_like" | "empty" | "empty_like" => "zeros(t.shape)",
        "ones_like" => "ones(t.shape)",
        "full_like" | "broadcast_to" => "full(shape, value)",
        "ravel" => "flatten(t)",
        "squeeze" => "reshape(t, ...lengths)",
        "swapaxes" | "moveaxis" => "transpose(t, axes)",
        "newaxis" | "expand_dims" => "xs[.., nil]",
        "shape" => "t.shape",
        "dtype" => "type(flatten(t)[0])",
        "astype" => "int(t)`, `float(t)` or `complex(t)",
        "tolist" => "array(m)",
        "take" => "xs[indices]",
        "diagonal" => "diag(m)",
        "flipud" | "reversed" => "flip(x, axis: 0)",
        "fliplr" => "flip(m, axis: 1)",
        "vdot" => "dot(conj(xs), ys)",
        "amin" => "min(xs)",
        "amax" => "max(xs)",
        "percentile" => "quantile(xs, p / 100)",
        "corrcoef" => "corr(xs, ys)",
        "count_nonzero" => "sum(mask)",
        "flatnonzero" => "nonzero(flatten(mask))",
        "argwhere" => "stack(nonzero(mask), axis: 1)",
        "intersect1d" => "unique(xs[isin(xs, ys)])",
        "nan_to_num" => "where(is_nan(x), 0.0, x)",
        "savetxt" | "to_csv" => "csv.write(path, table)",
        "digitize" => "searchsorted(edges, xs, side: \"right\")",
        "array_equal" => "a == b",
        "isinf" => "equal(abs(x), inf)",
        "logical_and" => "a & b",
        "logical_or" => "a | b",
        "logical_not" => "~mask",
        "square" => "x ** 2",
        "mod" => "x % y",
        "rint" | "around" => "round(x)",
        "conjugate" => "conj(z)",
        "radians" | "deg2rad" => "x * pi / 180",
        "degrees" | "rad2deg" => "x * 180 / pi",
        "Fraction" => "exact(a) / b",
        "loadtxt" | "genfromtxt" | "read_csv" => "csv.read(path)",
        _ if let Some(rest) = name
            .strip_prefix("arc")
            .filter(|it| library::find(&format!("a{it}"), false).is_some()) =>
        {
            return Some(format!("write `a{rest}`"));
        }
        _ if let Some(rest) = name.strip_prefix("nan").filter(|it| takes(it, "skip_nan?")) => {
            return Some(format!("write `{rest}(xs, skip_nan: true)`"));
        }
        "tqdm" => "progress(xs)",
        "plt" => "plot",
        "np" | "numpy" => {
            return Some("the numeric functions need no prefix: `zeros(n)`, `mean(xs)`".to_owned());
        }
        "solve" | "inv" | "det" | "lstsq" | "cholesky" | "eigh" | "svd"
            if !cfg!(feature = "linalg") =>
        {
            return Some("this build lacks the `linalg` feature".to_owned());
        }
        "math" | "Math" => {
            return Some("the maths functions need no prefix: `sqrt(x)`, `pi`".to_owned());
        }
        "self" | "this" => {
            return Some(
                "a method names its struct as its first parameter: `fn Name.method(self)`"
                    .to_owned(),
            );
        }
        _ => return None,
    };
    Some(format!("write `{instead}`"))
}

fn takes(builtin: &str, parameter: &str) -> bool {
    library::find(builtin, false)
        .and_then(|it| it.parameters())
        .is_some_and(|all| all.contains(&parameter))
}

pub(super) fn for_type(name: &str) -> Option<String> {
    let instead = match name {
        "i8" | "i16" | "i32" | "i64" | "u8" | "u16" | "u32" | "u64" | "usize" | "isize"
        | "integer" | "long" => "int",
        "f32" | "f64" | "double" | "real" => "float",
        "string" | "String" | "char" => "str",
        "boolean" => "bool",
        "list" | "List" | "Vec" => "array",
        "ndarray" => "tensor",
        "dict" | "Dict" | "HashMap" => "map",
        "function" | "Callable" => "fn",
        "None" | "void" => "nil",
        _ => return None,
    };
    Some(format!("write `{instead}`"))
}
