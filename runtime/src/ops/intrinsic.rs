//! The built-ins' common cases that the JIT compiles inline.

use super::{complex, exact_int, max, min, order_numbers};
use crate::{Array, Complex, Complex64, Gc, Heap, Key, Range, Result, Str, Tags, Value, View, Vm};

/// Each variant lists its arguments, and the cases that it covers. [`Builtin::run`](crate::Builtin::run)
/// gets the rest.
#[derive(Clone, Copy, Debug)]
pub enum Intrinsic {
    /// `(x)`: anything. The optimiser can neither see through it nor drop it.
    Keep,
    /// `(x)`: whether it has one of the tags.
    Is(Tags),

    /// `(number)`
    Sqrt,
    /// `(number)`: a pure function of a float.
    Math1(extern "C" fn(f64) -> f64),
    /// `(number)` or `(complex)`
    Exp,
    /// `(number, number)`: the complex number with those parts.
    Complex,
    /// `(complex)`
    Real,
    /// `(complex)`
    Imaginary,
    /// `(complex)`
    Conjugate,
    /// `(number, number)`: a pure function of two floats.
    Math2(extern "C" fn(f64, f64) -> f64),
    /// `(number, number, number)`
    Fma,
    /// `(number)`
    IsNan,
    /// `(number)`
    ToFloat,
    /// `(number)`: an int, if it fits.
    ToInt(Rounding),
    /// `(number)`, if the result fits, or `(complex)`.
    Abs,
    /// `(number)`: of the same type. Zeros and NaN stay as they are.
    Sign,
    /// `(number, number…)`, by [`min`].
    Min,
    /// `(number, number…)`, by [`max`].
    Max,
    /// `(x, low, high)`: numbers with `low <= high`. It is `min(max(x, low), high)`.
    Clamp,
    /// `(int, int)`
    WrappingAdd,
    /// `(int, int)`
    WrappingSub,
    /// `(int, int)`
    WrappingMul,
    /// `(int)`
    Popcount,
    /// `()`: the engine's [next float](crate::Random::next_float).
    RandomFloat,
    /// `()`: its [next bits](crate::Random::next_bits), as an int.
    RandomBits,

    /// `(stop)`, `(start, stop)` or `(start, stop, step)`: ints, with a step that is not zero.
    Range,
    /// `(count, value)`: an array of the value that many times.
    Repeat,
    /// `(array or range)`: an empty array with room for as many items, within reason.
    Room,
    /// `(array, count)` with that many items: a copy of those.
    Prefix,
    /// `(array…)`: the least of their lengths.
    Shortest,
    /// `(container)`: an array, tuple, string, map or tensor.
    Len,
    /// `(array, value)`: gives nil.
    Push,
    /// `(array)` with items.
    Pop,
    /// `(array)` with items.
    Last,
    /// `(map, key)` or `(map, key, default)`, with a valid key. The default is nil.
    Get,
    /// `(key, map)` with a valid key.
    Contains,
    /// `(string)` of one character.
    Ord,
    /// `(int)` that is a code point.
    Chr,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Rounding {
    Floor,
    Ceil,
    Trunc,
    /// Ties go to even.
    Nearest,
}

impl Rounding {
    #[inline]
    pub fn apply(self, x: f64) -> f64 {
        match self {
            Rounding::Floor => x.floor(),
            Rounding::Ceil => x.ceil(),
            Rounding::Trunc => x.trunc(),
            Rounding::Nearest => x.round_ties_even(),
        }
    }
}

impl Intrinsic {
    /// `None` if the case is not covered. `arguments` has no omitted ones at its end.
    #[inline]
    pub fn apply(self, vm: &mut Vm, arguments: &[Value]) -> Result<Option<Value>> {
        let heap = &mut vm.heap;
        Ok(match (self, arguments) {
            (Intrinsic::Push, &[array, value]) => match array.as_array() {
                Some(array) => Some(array.push(heap, value).map(|()| Value::NIL)?),
                None => None,
            },
            (Intrinsic::RandomFloat, []) => Some(Value::float(vm.random.next_float())),
            (Intrinsic::RandomBits, []) => Some(Value::int(vm.random.next_bits() as i64)),
            (Intrinsic::Repeat, &[count, item]) => {
                let count = count.as_int().and_then(|count| count.try_into().ok());
                count.map(|count| Array::repeat(heap, item, count)).transpose()?.map(Value::from)
            }
            (Intrinsic::Room, &[source]) => {
                let count =
                    super::item_count(source).filter(|_| source.is(Tags::ARRAY | Tags::RANGE));
                count
                    .map(|count| Array::with_room(heap, count as usize))
                    .transpose()?
                    .map(Value::from)
            }
            (Intrinsic::Prefix, &[array, count]) => match (array.as_array(), count.as_int()) {
                (Some(array), Some(count)) if count as usize <= array.len() => {
                    Some(array.slice(heap, 0..count as usize)?.into())
                }
                _ => None,
            },
            (Intrinsic::Pop, [array]) => array.as_array().and_then(|array| array.pop(heap)),
            (Intrinsic::Range, _) => range_bounds(arguments)
                .map(|(start, stop, step)| Range::new(heap, start, stop, step, false).into()),
            (Intrinsic::Chr, [code]) => {
                let character =
                    code.as_int().and_then(|code| char::from_u32(code.try_into().ok()?));
                character
                    .map(|character| Str::from_char(heap, character))
                    .transpose()?
                    .map(Value::from)
            }
            (Intrinsic::Complex, &[re, im]) => (re.to_float().zip(im.to_float()))
                .map(|(re, im)| Complex::new(heap, Complex64::new(re, im)).into()),
            (Intrinsic::Is(tags), [x]) => Some(Value::bool(x.is(tags))),
            (_, [z]) if let Some(z) = z.as_complex() => self.of_complex(heap, z),
            _ => self.read(arguments),
        })
    }

    #[inline(never)]
    fn of_complex(self, heap: &mut Heap, boxed: Gc<Complex>) -> Option<Value> {
        let z = boxed.get();
        Some(match self {
            Intrinsic::Real => Value::float(z.re),
            Intrinsic::Imaginary => Value::float(z.im),
            Intrinsic::Abs => Value::float(complex::modulus(z)),
            Intrinsic::Conjugate => Complex::new(heap, z.conj()).into(),
            Intrinsic::Exp => Complex::new(heap, complex::exp(z)).into(),
            Intrinsic::Keep => boxed.into(),
            _ => return None,
        })
    }

    /// The intrinsics that neither allocate nor change anything.
    #[inline]
    fn read(self, arguments: &[Value]) -> Option<Value> {
        let float = |x: Value| x.to_float();
        Some(match (self, arguments) {
            (Intrinsic::Keep, &[x]) => x,
            (Intrinsic::Sqrt, &[x]) => Value::float(float(x)?.sqrt()),
            (Intrinsic::Exp, &[x]) => Value::float(complex::real_exp(float(x)?)),
            (Intrinsic::Math1(f), &[x]) => Value::float(f(float(x)?)),
            (Intrinsic::Math2(f), &[x, y]) => Value::float(f(float(x)?, float(y)?)),
            (Intrinsic::Fma, &[x, y, z]) => Value::float(float(x)?.mul_add(float(y)?, float(z)?)),
            (Intrinsic::IsNan, &[x]) => Value::bool(float(x)?.is_nan()),
            (Intrinsic::ToFloat, &[x]) => Value::float(float(x)?),
            (Intrinsic::ToInt(rounding), &[x]) => match x.as_int() {
                Some(_) => x,
                None => Value::int(exact_int(rounding.apply(x.as_float()?))?),
            },
            (Intrinsic::Abs, &[x]) => match x.as_int() {
                Some(int) => Value::int(int.checked_abs()?),
                None => Value::float(x.as_float()?.abs()),
            },
            (Intrinsic::Sign, &[x]) => match x.view() {
                View::Int(int) => Value::int(int.signum()),
                View::Float(float) if float.abs() > 0.0 => Value::float(float.signum()),
                View::Float(_) => x,
                _ => return None,
            },
            (Intrinsic::Min, &[first, _, ..]) => {
                arguments[1..].iter().copied().try_fold(first, min)?
            }
            (Intrinsic::Max, &[first, _, ..]) => {
                arguments[1..].iter().copied().try_fold(first, max)?
            }
            (Intrinsic::Clamp, &[x, low, high]) if order_numbers(low, high)?.is_le() => {
                min(max(x, low)?, high)?
            }
            (Intrinsic::WrappingAdd, &[a, b]) => Value::int(a.as_int()?.wrapping_add(b.as_int()?)),
            (Intrinsic::WrappingSub, &[a, b]) => Value::int(a.as_int()?.wrapping_sub(b.as_int()?)),
            (Intrinsic::WrappingMul, &[a, b]) => Value::int(a.as_int()?.wrapping_mul(b.as_int()?)),
            (Intrinsic::Popcount, &[x]) => Value::int(x.as_int()?.count_ones().into()),
            (Intrinsic::Len, &[container]) => Value::int(match container.view() {
                View::Array(array) => array.len(),
                View::Tuple(tuple) => tuple.len(),
                View::Str(text) => text.len(),
                View::Map(map) => map.len(),
                View::Tensor(tensor) => tensor.rows(),
                _ => return None,
            } as i64),
            (Intrinsic::Shortest, [_, ..]) => {
                let shorter = |least: usize, it: &Value| Some(least.min(it.as_array()?.len()));
                Value::int(arguments.iter().try_fold(usize::MAX, shorter)? as i64)
            }
            (Intrinsic::Last, &[array]) => {
                array.as_array().and_then(|it| it.get(it.len().checked_sub(1)?))?
            }
            (Intrinsic::Get, &[map, key]) => {
                map.as_map()?.get(Key::new(key)?).unwrap_or(Value::NIL)
            }
            (Intrinsic::Get, &[map, key, default]) => {
                map.as_map()?.get(Key::new(key)?).unwrap_or(default)
            }
            (Intrinsic::Contains, &[key, map]) => {
                Value::bool(map.as_map()?.get(Key::new(key)?).is_some())
            }
            (Intrinsic::Ord, &[text]) => Value::int(
                u32::from(text.as_str().filter(|text| text.len() == 1)?.char_at(0)?).into(),
            ),
            _ => return None,
        })
    }
}

fn range_bounds(arguments: &[Value]) -> Option<(i64, i64, i64)> {
    match *arguments {
        [stop] => Some((0, stop.as_int()?, 1)),
        [start, stop] => Some((start.as_int()?, stop.as_int()?, 1)),
        [start, stop, step] => {
            Some((start.as_int()?, stop.as_int()?, step.as_int().filter(|&it| it != 0)?))
        }
        _ => None,
    }
}
