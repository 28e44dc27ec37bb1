//! Products and decompositions of matrices: the only code that knows `faer`. It is a crate of its own so that
//! it is optimised in every profile, because `faer`'s generic code is compiled with its caller.
//!
//! `faer` picks its kernels for the processor, so these results may differ between processors in their
//! last bits. It also knows nothing of a script's limits, and some of its decompositions are wrong on
//! structured matrices. So the code here keeps three rules:
//!
//! - All memory whose size the script chooses comes from `dense`, which counts it and may refuse it.
//! - `faer` gets its work in pieces of a few milliseconds (`pieces`), or else on another thread
//!   (`worker`), so the script can always be stopped.
//! - A result of an iterative method is used only if it passes the tests in `check`.

#![deny(unsafe_code)]

mod check;
mod cholesky;
mod dense;
mod eigen;
mod householder;
mod least_squares;
mod lu;
mod pieces;
mod qr_iteration;
mod scaling;
mod square;
mod svd;
mod vectors;
mod worker;

pub use cholesky::cholesky;
pub use dense::{Buffer, Dense, Rows};
pub use eigen::{Eigen, eigen};
pub use least_squares::least_squares;
pub use pieces::product;
pub use square::{determinant, inverse, solve};
pub use svd::{Svd, singular_values};
pub use worker::LARGEST_SIDE;
