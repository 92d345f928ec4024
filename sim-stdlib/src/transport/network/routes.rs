//! The ways of a network, and its shortest routes.
//!
//! What a move reads is kept small and together, since on a large network it would otherwise wait
//! longer for memory than it works.

use std::cell::{OnceCell, RefCell};
use std::ops::Add;

use petgraph::algo::{dijkstra, kosaraju_scc};
use petgraph::graph::{DiGraph, NodeIndex};

use crate::transport::prefetch;

/// Routes are kept for at most this many pairs of nodes, at 8.5 bytes each.
const KEPT_PAIRS: usize = 1 << 25;
const NOT_KEPT: u32 = u32::MAX;
/// Stands for no exit, and for one whose number does not fit in four bits.
const UNLISTED: u8 = 15;

/// A segment in one direction.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::transport) struct Way {
    segment: u32,
    to: u32,
    pub(in crate::transport) length: f64,
}

impl Way {
    pub(super) fn new(segment: usize, to: usize, length: f64) -> Self {
        let narrow = |index| u32::try_from(index).expect("fewer than 2^32 nodes and segments");
        Self { segment: narrow(segment), to: narrow(to), length }
    }

    pub(in crate::transport) fn segment(self) -> usize {
        self.segment as usize
    }

    pub(in crate::transport) fn to(self) -> usize {
        self.to as usize
    }
}

pub(super) struct Graph {
    /// By the node that they leave, and then in the order in which they were added.
    ways: Vec<Way>,
    /// Where each node's ways begin, and where the last one's end.
    starts: Vec<u32>,
    /// Every way backward, since routes are found from their destination.
    reversed: DiGraph<(), Length>,
    kept: RefCell<Kept>,
    /// For each node, the number of its strongly connected component. Empty if there is just one.
    components: OnceCell<Vec<usize>>,
}

/// The routes to each destination that has been asked for, one after another.
struct Kept {
    /// For each destination, how many came before it; or `NOT_KEPT`.
    places: Vec<u32>,
    distances: Vec<f64>,
    exits: Vec<u8>,
}

/// From every node to one.
#[derive(Clone, Copy)]
pub(in crate::transport) struct Routes<'a> {
    /// Infinite where there is no route.
    pub(in crate::transport) distance: &'a [f64],
    /// The number of the exit to take, for two nodes in each byte.
    exits: &'a [u8],
}

impl Kept {
    fn new(nodes: usize) -> Self {
        Self { places: vec![NOT_KEPT; nodes], distances: Vec::new(), exits: Vec::new() }
    }

    #[inline]
    fn routes_to(&self, to: usize) -> Option<Routes<'_>> {
        let (nodes, place) = (self.places.len(), self.places[to]);
        let (place, bytes) = ((place != NOT_KEPT).then_some(place as usize)?, nodes.div_ceil(2));
        Some(Routes {
            distance: &self.distances[place * nodes..][..nodes],
            exits: &self.exits[place * bytes..][..bytes],
        })
    }
}

/// A node from which every way is too short to bring the destination nearer, in floating point.
pub(super) struct TooShort(pub(super) usize);

impl Graph {
    /// Each way comes with the node that it leaves.
    pub(super) fn new(nodes: usize, mut ways: Vec<(usize, Way)>) -> Self {
        ways.sort_by_key(|&(from, _)| from);
        let mut reversed = DiGraph::with_capacity(nodes, ways.len());
        (0..nodes).for_each(|_| _ = reversed.add_node(()));
        for &(from, way) in &ways {
            reversed.add_edge(
                NodeIndex::new(way.to()),
                NodeIndex::new(from),
                Length(way.length.to_bits()),
            );
        }
        let start = |node| ways.partition_point(|&(from, _)| from < node) as u32;
        Self {
            starts: (0..=nodes).map(start).collect(),
            ways: ways.iter().map(|&(_, way)| way).collect(),
            reversed,
            kept: RefCell::new(Kept::new(nodes)),
            components: OnceCell::new(),
        }
    }

    #[inline]
    pub(super) fn exits(&self, node: usize) -> &[Way] {
        &self.ways[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    #[inline]
    pub(super) fn with_routes<R>(
        &self,
        to: usize,
        look: impl FnOnce(Routes<'_>) -> R,
    ) -> Result<R, TooShort> {
        loop {
            if let Some(routes) = self.kept.borrow().routes_to(to) {
                return Ok(look(routes));
            }
            self.find_routes(to)?;
        }
    }

    #[cold]
    fn find_routes(&self, to: usize) -> Result<(), TooShort> {
        let nodes = self.reversed.node_count();
        let mut distance = vec![f64::INFINITY; nodes];
        for (node, length) in
            dijkstra(&self.reversed, NodeIndex::new(to), None, |way| *way.weight())
        {
            distance[node.index()] = f64::from_bits(length.0);
        }
        let mut exits = vec![0; nodes.div_ceil(2)];
        for node in 0..nodes {
            let exit = match self.best_exit(node, &distance) {
                Some(exit) => exit.min(UNLISTED.into()) as u8,
                None if node == to || distance[node] == f64::INFINITY => UNLISTED,
                None => return Err(TooShort(node)),
            };
            exits[node / 2] |= exit << (node % 2 * 4);
        }
        let kept = &mut *self.kept.borrow_mut();
        if kept.distances.len() + nodes > KEPT_PAIRS {
            *kept = Kept::new(nodes);
        }
        kept.places[to] = (kept.distances.len() / nodes) as u32;
        kept.distances.extend(distance);
        kept.exits.extend(exits);
        Ok(())
    }

    fn best_exit(&self, node: usize, distance: &[f64]) -> Option<usize> {
        // Strictly nearer, or rounding could send a vehicle round in a circle.
        self.exits(node).iter().position(|way| {
            distance[way.to()] < distance[node]
                && distance[way.to()] + way.length <= distance[node] * (1.0 + 1e-12)
        })
    }

    /// `None` at the destination, and if there is no route.
    #[inline]
    pub(super) fn first_way(&self, from: usize, routes: Routes<'_>) -> Option<Way> {
        let exit = match routes.exits[from / 2] >> (from % 2 * 4) & 15 {
            UNLISTED => self.best_exit(from, routes.distance)?,
            exit => exit.into(),
        };
        Some(self.exits(from)[exit])
    }

    /// Begins to fetch what [`first_way`](Self::first_way) reads.
    #[inline]
    pub(super) fn prefetch(&self, from: usize, routes: Routes<'_>) {
        let ways = self.exits(from).as_ptr_range();
        prefetch(ways.start);
        prefetch(ways.end.wrapping_sub(1));
        prefetch(&routes.exits[from / 2]);
    }

    /// The same for the start of a trip and the nodes next to it, if its routes have been found.
    pub(super) fn prefetch_trip(&self, from: usize, to: usize) {
        if let Some(routes) = self.kept.borrow().routes_to(to) {
            prefetch(&routes.exits[from / 2]);
            self.exits(from)
                .iter()
                .take(UNLISTED.into())
                .for_each(|way| self.prefetch(way.to(), routes));
        }
    }

    pub(super) fn components(&self) -> &[usize] {
        self.components.get_or_init(|| {
            let groups = kosaraju_scc(&self.reversed);
            let mut components = vec![0; self.reversed.node_count()];
            for (number, group) in groups.iter().enumerate() {
                group.iter().for_each(|node| components[node.index()] = number);
            }
            if groups.len() > 1 { components } else { Vec::new() }
        })
    }
}

/// The bits of a length, which order as lengths do, and in fewer steps.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
struct Length(u64);

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self((f64::from_bits(self.0) + f64::from_bits(other.0)).to_bits())
    }
}
