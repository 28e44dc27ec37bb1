//! The names that are declared in the open blocks. Finding one takes constant time at any depth.

use rustc_hash::FxHashMap;

pub(crate) struct Locals<'a, Id> {
    /// For each name, its bindings from the outermost in, each with the depth of its block.
    visible: FxHashMap<&'a str, Vec<(Id, usize)>>,
    /// For each open block, the names that it has declared.
    blocks: Vec<Vec<&'a str>>,
}

impl<Id> Default for Locals<'_, Id> {
    fn default() -> Self {
        Locals { visible: FxHashMap::default(), blocks: Vec::new() }
    }
}

impl<'a, Id: Copy> Locals<'a, Id> {
    pub(crate) fn is_top_level(&self) -> bool {
        self.blocks.is_empty()
    }

    pub(crate) fn open(&mut self) {
        self.blocks.push(Vec::new());
    }

    pub(crate) fn close(&mut self) {
        for name in self.blocks.pop().into_iter().flatten() {
            self.visible.get_mut(name).and_then(Vec::pop);
        }
    }

    /// Declares `name` in the innermost block, and gives what it meant if that block had it already.
    pub(crate) fn declare(&mut self, name: &'a str, id: Id) -> Option<Id> {
        self.blocks.last_mut().expect("a block is open").push(name);
        let (depth, bindings) = (self.blocks.len(), self.visible.entry(name).or_default());
        let earlier = bindings.last().filter(|it| it.1 == depth).map(|it| it.0);
        bindings.push((id, depth));
        earlier
    }

    pub(crate) fn get(&self, name: &str) -> Option<Id> {
        Some(self.visible.get(name)?.last()?.0)
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.blocks.iter().flatten().copied()
    }
}
