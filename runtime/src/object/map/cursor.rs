//! What a loop over a map walks.

use super::Map;
use crate::heap::{Gc, Heap};
use crate::object::record::record;
use crate::object::{Record, Tuple};
use crate::{Result, Value};

record! {
    /// A record of four slots: the map; its count of changes at the start; whether there are gaps among its
    /// entries; and for that case the loop's last index with its entry's position.
    MapCursor
}

impl MapCursor {
    pub(crate) const MAP: u32 = 0;
    pub(crate) const CHANGES: u32 = 1;
    pub(crate) const HAS_GAPS: u32 = 2;
    const PLACE: u32 = 3;

    pub(crate) fn new(heap: &mut Heap, map: Gc<Map>) -> Result<Gc<MapCursor>> {
        let gaps = || (map.used.get() - map.first.get()) as usize - map.len();
        // The removals that made so many gaps pay for closing them.
        if gaps() > map.len() {
            map.rebuild(heap, &map, map.len())?;
        }
        let place = Value::int(map.first.get().into());
        Ok(Record::small(
            heap,
            None,
            [map.into(), Value::int(map.changes.get()), Value::bool(gaps() > 0), place],
        ))
    }

    fn slot(&self, slot: u32) -> Value {
        self.0.slots()[slot as usize].get()
    }

    /// `None` if a key has been added or removed.
    pub(crate) fn unchanged_map(&self) -> Option<Gc<Map>> {
        self.slot(MapCursor::MAP)
            .as_map()
            .filter(|map| Value::int(map.changes.get()) == self.slot(MapCursor::CHANGES))
    }

    /// The index never goes down, but may be asked for twice.
    pub(crate) fn item(&self, heap: &mut Heap, index: usize) -> Option<Gc<Tuple>> {
        let (map, place) = (self.unchanged_map()?, self.slot(MapCursor::PLACE).bits());
        let (last_index, last_position) = ((place >> 32) as usize, place as u32 as usize);
        let (position, key, value) = match self.slot(MapCursor::HAS_GAPS).as_bool()? {
            false => map.live_from(map.first.get() as usize + index).next()?,
            true => map.live_from(last_position).nth(index.checked_sub(last_index)?)?,
        };
        self.0.slots()[MapCursor::PLACE as usize].set(Value::int((index << 32 | position) as i64));
        Some(Tuple::pair(heap, key, value))
    }
}
