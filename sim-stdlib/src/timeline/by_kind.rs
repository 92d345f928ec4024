//! A value for each kind of event that the rules name, and one for all other kinds.

use hashbrown::HashMap;

use super::entity::EventKind;
use super::index::hash;

const SHORTLIST_BITS: u32 = 6;

pub(super) struct ByKind<K, V> {
    named: Vec<(K, V)>,
    index: HashMap<K, usize>,
    /// By the top bits of a hash, the first of `named` that has them, or else `u32::MAX`. Looking
    /// here takes no branch on the kind, which is hard to predict.
    shortlist: [u32; 1 << SHORTLIST_BITS],
    others: V,
}

impl<K: EventKind, V> ByKind<K, V> {
    /// The kinds may repeat.
    pub(super) fn new(kinds: impl Iterator<Item = K>, blank: fn() -> V) -> Self {
        let (mut named, mut index, mut shortlist) = (Vec::new(), HashMap::new(), [u32::MAX; _]);
        for kind in kinds {
            index.entry(kind).or_insert_with(|| {
                let first: &mut u32 = &mut shortlist[top_bits(kind)];
                *first = (named.len() as u32).min(*first);
                named.push((kind, blank()));
                named.len() - 1
            });
        }
        Self { named, index, shortlist, others: blank() }
    }

    #[inline(always)]
    pub(super) fn of(&mut self, kind: K) -> &mut V {
        let index = self.shortlist[top_bits(kind)] as usize;
        match self.named.get(index) {
            None => &mut self.others,
            Some((first, _)) if *first == kind => &mut self.named[index].1,
            Some(_) => self.look_up(kind),
        }
    }

    #[cold]
    #[inline(never)]
    fn look_up(&mut self, kind: K) -> &mut V {
        self.index.get(&kind).map_or(&mut self.others, |&index| &mut self.named[index].1)
    }
}

impl<K, V> ByKind<K, V> {
    pub(super) fn values(&self) -> impl Iterator<Item = &V> {
        self.named.iter().map(|(_, value)| value).chain([&self.others])
    }

    pub(super) fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.named.iter_mut().map(|(_, value)| value).chain([&mut self.others])
    }
}

#[inline(always)]
fn top_bits(kind: impl EventKind) -> usize {
    (hash(kind) >> (u64::BITS - SHORTLIST_BITS)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn kinds_are_kept_apart_though_there_are_more_than_the_shortlist_holds() {
        for count in [0, 3, 200] {
            let mut seen = ByKind::new((0..count).chain(0..count), Vec::new);
            (0..500).for_each(|kind| seen.of(kind).push(kind));
            let expected = (0..count).map(|kind| vec![kind]).chain([(count..500).collect()]);
            assert_eq!(Vec::from_iter(seen.values().cloned()), Vec::from_iter(expected));
        }
    }
}
