//! Inline code for matrices. Their items are read and written as those of an array of floats are.

use super::operations::Plan;
use super::{Builder, Built};
use crate::jit::ssa::{IntOp, NodeId, Op, Place};
use crate::object::ArrayKind;
use crate::{Matrix, Tag, Tags};

const ITEM: Place = Place::Item(ArrayKind::Floats);

impl Builder {
    /// Checks the matrix and both indices, and gives the address of the item.
    fn matrix_address(&mut self, inputs: &[NodeId]) -> Built<[NodeId; 2]> {
        let matrix = self.expect(inputs[0], Tags::MATRIX)?;
        let row = self.position_in(matrix, Place::MatrixRows, inputs[1])?;
        let col = self.position_in(matrix, Place::MatrixCols, inputs[2])?;
        let cols = self.load(Place::MatrixCols, &[matrix]);
        let start = self.add(Op::Int(IntOp::Mul), &[row, cols]);
        Ok([self.load(Place::MatrixItems, &[matrix]), self.add(Op::Int(IntOp::Add), &[start, col])])
    }

    pub(super) fn plan_index2<'a>(&self, inputs: &'a [NodeId], seen: Tags) -> Plan<'a> {
        Plan::just(|it| it.matrix_address(inputs).map(|address| it.load(ITEM, &address)))
            .covering(seen, Tags::MATRIX)
    }

    pub(super) fn plan_set_index2<'a>(&self, inputs: &'a [NodeId], seen: Tags) -> Plan<'a> {
        let case = |it: &mut Builder| {
            let [items, index] = it.matrix_address(inputs)?;
            let value = it.expect_float(inputs[3], Tags::NUMBER)?;
            Ok(it.store(ITEM, &[items, index, value, inputs[0]]))
        };
        Plan::just(case).covering(seen, Tags::MATRIX)
    }

    /// Adds the case of a matrix's shape to a plan for reading the field `name`.
    pub(super) fn or_matrix_field<'a>(
        plan: Plan<'a>,
        name: &str,
        object: NodeId,
        seen: Tags,
    ) -> Plan<'a> {
        let place = Matrix::FIELDS
            .into_iter()
            .zip([Place::MatrixRows, Place::MatrixCols])
            .find(|&(field, _)| field == name);
        plan.or_each(place.filter(|_| seen.contains(Tag::Matrix)), move |it, (_, place)| {
            it.expect(object, Tags::MATRIX).map(|matrix| it.load(place, &[matrix]))
        })
    }
}
