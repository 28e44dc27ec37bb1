//! The standard normal and exponential distributions, by the ziggurat method of Marsaglia and Tsang (2000):
//! 98 times in 100, one draw and one multiplication.

use std::sync::LazyLock;

use sinter_runtime::Random;

const LAYERS: usize = 256;
/// Where each tail starts.
const NORMAL_TAIL: f64 = 3.654_152_885_361_009;
const EXPONENTIAL_TAIL: f64 = 7.697_117_470_131_05;

/// The right edge of each layer from the bottom up, and the density there.
type Edges = [(f64, f64); LAYERS + 1];

fn edges(tail: f64, area: f64, density: fn(f64) -> f64, inverse: fn(f64) -> f64) -> Edges {
    let mut edges = [0.0; LAYERS + 1];
    (edges[0], edges[1]) = (area / density(tail), tail);
    for i in 1..LAYERS - 1 {
        edges[i + 1] = inverse(area / edges[i] + density(edges[i]));
    }
    edges.map(|x| (x, density(x)))
}

fn bell(x: f64) -> f64 {
    libm::exp(-0.5 * x * x)
}

fn decay(x: f64) -> f64 {
    libm::exp(-x)
}

static NORMAL: LazyLock<Edges> = LazyLock::new(|| {
    edges(NORMAL_TAIL, 0.004_928_673_233_99, bell, |y| (-2.0 * libm::log(y)).sqrt())
});

static EXPONENTIAL: LazyLock<Edges> =
    LazyLock::new(|| edges(EXPONENTIAL_TAIL, 0.003_949_659_822_581_557, decay, |y| -libm::log(y)));

#[inline(always)]
pub(super) fn normal(random: &mut Random) -> f64 {
    let edges = &*NORMAL;
    loop {
        let bits = random.next_bits();
        let layer = bits as usize % LAYERS;
        let ((edge, bottom), (inner_edge, top)) = (edges[layer], edges[layer + 1]);
        let x = (bits as i64 >> 11) as f64 * f64::EPSILON * edge;
        if x.abs() < inner_edge {
            return x;
        }
        if layer == 0 {
            return normal_tail(random).copysign(x);
        }
        if bottom + (top - bottom) * random.next_float() < bell(x) {
            return x;
        }
    }
}

#[cold]
fn normal_tail(random: &mut Random) -> f64 {
    loop {
        let x = -libm::log(1.0 - random.next_float()) / NORMAL_TAIL;
        let y = -libm::log(1.0 - random.next_float());
        if 2.0 * y > x * x {
            return NORMAL_TAIL + x;
        }
    }
}

#[inline(always)]
pub(super) fn exponential(random: &mut Random) -> f64 {
    let (edges, mut start) = (&*EXPONENTIAL, 0.0);
    loop {
        let bits = random.next_bits();
        let layer = bits as usize % LAYERS;
        let ((edge, bottom), (inner_edge, top)) = (edges[layer], edges[layer + 1]);
        let x = (bits >> 11) as f64 * (f64::EPSILON / 2.0) * edge;
        if x < inner_edge {
            return start + x;
        }
        if layer == 0 {
            // The tail is the whole distribution again, moved along.
            start += EXPONENTIAL_TAIL;
        } else if bottom + (top - bottom) * random.next_float() < decay(x) {
            return start + x;
        }
    }
}
