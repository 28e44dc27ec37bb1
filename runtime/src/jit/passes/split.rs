//! A merge of complex numbers becomes merges of their parts.
//!
//! ```text
//! loop:                                   v4 = load slot0 v1; v5 = load slot1 v1
//!   v2 = phi v1, v3                =>     loop:
//!   v3 = new(complex) v6, v7                v8 = phi v4, v6; v9 = phi v5, v7
//!                                           v2 = new(complex) v8, v9
//! ```
//!
//! A complex number never changes and has no identity, so no script can tell it from a new one with the same
//! parts. That is why this needs none of the conditions of [`merge`](super::merge). The loads from new
//! records then fold, and [`escape`](super::escape) removes the records.

use crate::heap::Kind;
use crate::jit::ssa::{Graph, NodeId, Op, Place};
use crate::{Complex, Tags, Value};

pub(super) fn applies_to(graph: &Graph, node: NodeId) -> bool {
    graph[node].op == Op::Phi && graph[node].ty.tags == Tags::COMPLEX
}

pub(super) fn run(graph: &mut Graph) -> usize {
    let phis = Vec::from_iter(graph.all_nodes().into_iter().filter(|&it| applies_to(graph, it)));
    for &phi in &phis {
        let block = graph[phi].block;
        let [re, im] = [Complex::REAL, Complex::IMAGINARY].map(|slot| merge_part(graph, phi, slot));
        let link = graph.constant(Value::NIL);
        let complex = graph.new_node(block, Op::New(Kind::Complex), &[link, re, im]);
        graph[block].body.insert(0, complex);
        graph.replace(phi, complex);
    }
    phis.len()
}

fn merge_part(graph: &mut Graph, phi: NodeId, slot: u32) -> NodeId {
    let (block, load) = (graph[phi].block, Op::Load(Place::Frozen { slot, tags: Tags::FLOAT }));
    let incoming = graph[phi].inputs.clone().into_iter().zip(graph[block].predecessors.clone());
    let parts = Vec::from_iter(incoming.map(|(input, from)| graph.insert(from, load, &[input])));
    graph.add_phi(block, &parts)
}
