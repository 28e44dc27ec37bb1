//! The work in pieces against `dashu`'s own, with pieces so small that every branch is taken.

use dashu_int::ops::{DivRem, Gcd};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use sinter_runtime::{Options, Vm};

use super::{Calculator, Fraction};

/// Random numbers, and those that carry far, are sparse, or take Euclid's algorithm the most steps.
fn naturals(vm: &mut Vm) -> Vec<UBig> {
    vm.random().seed(1);
    let mut numbers = vec![UBig::ZERO, UBig::ONE, UBig::from(6u8)];
    for words in [1, 2, 3, 9, 17, 40, 41, 90, 150] {
        let random = Vec::from_iter((0..words).map(|_| vm.random().next_bits()));
        let (two, ten) = (UBig::ONE << (64 * words), UBig::from(10u8).pow(16 * words));
        numbers.extend([UBig::from_words(&random), &two - 1u8, two, ten]);
    }
    let next = |(a, b): (UBig, UBig), _| (&a + b, a);
    numbers.extend(<[UBig; 2]>::from((0..5000).fold((UBig::ONE, UBig::ONE), next)));
    numbers
}

#[test]
fn whole_numbers_come_out_the_same_in_pieces() {
    let mut vm = Vm::new(Options::default(), Box::new(())).unwrap();
    let numbers = naturals(&mut vm);
    let calculator = Calculator { heap: &vm.heap, piece: 512 };
    for a in &numbers {
        let mut digits = String::new();
        calculator.write(&mut digits, a).unwrap();
        assert_eq!(digits, a.to_string());
        assert_eq!(&calculator.read(&digits).unwrap(), a);
        for exponent in [0, 1, 2, 7] {
            assert_eq!(calculator.power(a, exponent).unwrap(), a.pow(exponent));
        }
        for b in numbers.iter().filter(|b| !b.is_zero()) {
            assert_eq!(calculator.product(a, b).unwrap(), a * b);
            assert_eq!(calculator.divide(a, b).unwrap(), a.div_rem(b));
            assert_eq!(calculator.divide(&(a * b), b).unwrap(), (a.clone(), UBig::ZERO));
            assert_eq!(calculator.gcd(a, b).unwrap(), a.gcd(b));
            let shared = &numbers[19];
            assert_eq!(calculator.gcd(&(a * shared), &(b * shared)).unwrap(), a.gcd(b) * shared);
        }
    }
}

#[test]
fn fractions_come_out_as_dashu_has_them() {
    let mut vm = Vm::new(Options::default(), Box::new(())).unwrap();
    let parts = naturals(&mut vm);
    let mut numbers = vec![RBig::from(i64::MIN), RBig::from(i64::MAX) + RBig::ONE];
    for (above, below) in
        [0, 1, 2, 3, 5, 15, 22].into_iter().flat_map(|i| [1, 2, 4, 22].map(|j| (i, j)))
    {
        let number = RBig::from_parts(parts[above].clone().into(), parts[below].clone());
        numbers.extend([-&number, number]);
    }
    let calculator = Calculator { heap: &vm.heap, piece: 512 };
    for a in &numbers {
        let x = &Fraction::from(a.clone());
        let mut text = String::new();
        calculator.write_fraction(&mut text, x).unwrap();
        assert_eq!([text, x.to_string()], [a.to_string(), a.to_string()]);
        assert_eq!(x.to_float().to_bits(), a.to_f64().value().to_bits());
        assert_eq!(x.truncated(), a.trunc().try_into().ok());
        for exponent in [0, 2, 3, -2, -3].into_iter().filter(|&it| it >= 0 || !a.is_zero()) {
            assert_eq!(calculator.raise(x, exponent).unwrap(), a.pow(exponent).into());
        }
        for b in &numbers {
            let y = &Fraction::from(b.clone());
            assert_eq!(calculator.order(x, y).unwrap(), a.cmp(b));
            assert_eq!(calculator.add(x, y).unwrap(), (a + b).into());
            assert_eq!(calculator.subtract(x, y).unwrap(), (a - b).into());
            assert_eq!(calculator.multiply(x, y).unwrap(), (a * b).into());
            if !b.is_zero() {
                let floor: IBig = (a / b).floor();
                assert_eq!(calculator.ratio(x, y).unwrap(), (a / b).into());
                assert_eq!(calculator.modulo(x, y).unwrap(), (a - b * &floor).into());
                assert_eq!(calculator.floor_ratio(x, y).unwrap(), Fraction::whole(floor));
            }
        }
    }
}
