//! The nodes and segments of a network.

use std::cell::{Cell, OnceCell};

use sim_core::fail;

use super::routes::{Graph, Routes, TooShort, Way};
use crate::resource::{Footprint, Resource, Seized};
use crate::transport::drawing::{self, Point};

/// A network with so few nodes stays in the cache.
const CACHED_NODES: usize = 256;

pub(in crate::transport) struct Map {
    pub(in crate::transport) name: String,
    pub(in crate::transport) nodes: Vec<Spot>,
    pub(super) segments: Vec<Link>,
    pub(in crate::transport) node_rooms: Rooms,
    pub(in crate::transport) segment_rooms: Rooms,
    /// Made when it is first needed after a change.
    graph: OnceCell<Graph>,
}

/// A node.
pub(in crate::transport) struct Spot {
    pub(in crate::transport) name: String,
    pub(in crate::transport) point: Option<Point>,
    /// How many vehicles, of any fleet, park here or are on their way to.
    pub(in crate::transport) parked: Cell<u32>,
    /// How many vehicles have moved aside from here.
    turn: Cell<usize>,
}

/// A segment.
pub(super) struct Link {
    pub(super) name: String,
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) length: f64,
    pub(super) is_two_way: bool,
}

/// The resources of the nodes, or of the segments, that have a capacity.
#[derive(Default)]
pub(in crate::transport) struct Rooms(Vec<Option<Room>>);

#[derive(Clone)]
pub(in crate::transport) struct Room {
    pub(in crate::transport) resource: Resource,
    footprint: Cell<Footprint>,
}

impl Room {
    pub(in crate::transport) fn try_seize(&self) -> Option<Seized> {
        let held = self.resource.try_seize()?;
        if !self.footprint.get().is_known() {
            self.footprint.set(Footprint::of(&held));
        }
        Some(held)
    }
}

impl Rooms {
    #[inline]
    pub(in crate::transport) fn get(&self, index: usize) -> Option<&Room> {
        self.0.get(index)?.as_ref()
    }

    #[inline]
    pub(in crate::transport) fn at(&self, index: usize) -> Option<Resource> {
        self.get(index).map(|room| room.resource)
    }

    pub(in crate::transport) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn set(&mut self, index: usize, resource: Resource) {
        self.0.resize(self.0.len().max(index + 1), None);
        self.0[index] = Some(Room { resource, footprint: Cell::default() });
    }
}

impl Map {
    pub(super) fn new(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            nodes: Vec::new(),
            segments: Vec::new(),
            node_rooms: Rooms::default(),
            segment_rooms: Rooms::default(),
            graph: OnceCell::new(),
        }
    }

    pub(super) fn add_node(&mut self, name: &str) -> usize {
        self.graph.take();
        self.nodes.push(Spot {
            name: name.to_owned(),
            point: None,
            parked: Cell::new(0),
            turn: Cell::new(0),
        });
        self.nodes.len() - 1
    }

    pub(super) fn add_segment(&mut self, link: Link) -> usize {
        self.graph.take();
        self.segments.push(link);
        self.segments.len() - 1
    }

    #[inline]
    fn graph(&self) -> &Graph {
        self.graph.get_or_init(|| {
            let ways = self.segments.iter().enumerate().flat_map(|(segment, link)| {
                let way = |(from, to)| (from, Way::new(segment, to, link.length));
                let both = [(link.from, link.to), (link.to, link.from)].map(way);
                both.into_iter().take(1 + usize::from(link.is_two_way))
            });
            Graph::new(self.nodes.len(), ways.collect())
        })
    }

    #[inline]
    pub(in crate::transport) fn with_routes<R>(
        &self,
        to: usize,
        look: impl FnOnce(Routes<'_>) -> R,
    ) -> R {
        self.graph().with_routes(to, look).unwrap_or_else(|TooShort(node)| {
            fail(format_args!(
                "a segment from \"{}\" is too short to count beside the others of the network \
                 \"{}\"; make its two nodes one",
                self.nodes[node].name, self.name
            ))
        })
    }

    /// Infinite if there is no route.
    #[inline]
    pub(in crate::transport) fn distance(&self, from: usize, to: usize) -> f64 {
        self.with_routes(to, |routes| routes.distance[from])
    }

    /// `None` at the destination, and if there is no route.
    #[inline]
    pub(in crate::transport) fn first_way(&self, from: usize, to: usize) -> Option<Way> {
        self.with_routes(to, |routes| {
            let way = self.graph().first_way(from, routes)?;
            if self.nodes.len() > CACHED_NODES {
                self.look_ahead(way.to(), routes);
            }
            Some(way)
        })
    }

    /// Begins to fetch what a vehicle will need at its next node, and this at the one after.
    #[inline]
    fn look_ahead(&self, node: usize, routes: Routes<'_>) {
        let next = self.graph().first_way(node, routes);
        let segment = next.and_then(|way| self.segment_rooms.get(way.segment()));
        for room in [self.node_rooms.get(node), segment].into_iter().flatten() {
            room.footprint.get().prefetch();
        }
        next.inspect(|way| self.graph().prefetch(way.to(), routes));
    }

    /// Begins to fetch what a vehicle will need at the start of a trip.
    pub(in crate::transport) fn expect_trip(&self, from: usize, to: usize) {
        if self.nodes.len() > CACHED_NODES {
            self.graph().prefetch_trip(from, to);
        }
    }

    /// Whether every node can be reached from every other.
    pub(in crate::transport) fn is_connected(&self) -> bool {
        self.graph().components().is_empty()
    }

    /// Whether each of the two can be reached from the other.
    pub(in crate::transport) fn are_connected(&self, a: usize, b: usize) -> bool {
        let components = self.graph().components();
        components.get(a) == components.get(b)
    }

    /// The way by which an idle vehicle clears a node: one with room on it, then with room at its
    /// end, and each of equals in turn so that vehicles do not push each other round for good.
    pub(in crate::transport) fn way_aside(&self, node: usize) -> Option<Way> {
        let is_full = |room: Option<Resource>| room.is_some_and(|it| it.in_use() >= it.capacity());
        let (exits, turn) = (self.graph().exits(node), &self.nodes[node].turn);
        let turn = turn.replace(turn.get() + 1);
        (0..exits.len()).map(|nth| exits[(turn + nth) % exits.len()]).min_by_key(|way| {
            let rooms = [self.segment_rooms.at(way.segment()), self.node_rooms.at(way.to())];
            (rooms.map(is_full), !self.are_connected(node, way.to()))
        })
    }

    pub(in crate::transport) fn ends(&self, way: Way) -> Option<(Point, Point)> {
        let Link { from, to, .. } = self.segments[way.segment()];
        self.points(if to == way.to() { from } else { to }, way.to())
    }

    fn points(&self, from: usize, to: usize) -> Option<(Point, Point)> {
        self.nodes[from].point.zip(self.nodes[to].point)
    }

    pub(super) fn draw(&self) {
        if !drawing::is_watched() {
            return;
        }
        for link in &self.segments {
            if let Some((from, to)) = self.points(link.from, link.to) {
                drawing::layout("segment", &link.name, from, Some(to));
            }
        }
        for spot in &self.nodes {
            if let Some(point) = spot.point {
                drawing::layout("node", &spot.name, point, None);
            }
        }
    }
}
