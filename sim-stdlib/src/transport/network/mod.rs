//! Path networks.

mod map;
mod routes;

use std::rc::Rc;
use std::{fmt, iter, mem, panic};

use hashbrown::HashMap;
use map::Link;
pub(super) use map::{Map, Room};
pub(super) use routes::Way;
use sim_core::{Element, Handle, fail, fail_at};

use super::drawing;
use super::quantity::positive;
use crate::resource::Resource;

/// Nodes and the segments between them, on which the vehicles of [`Fleet`](super::Fleet)s take
/// shortest routes. Lay it out in full before building a fleet on it.
///
/// A vehicle keeps the node or segment that it is on until the next admits it. One with a
/// capacity is a [`Resource`] called `NETWORK.NAME`, with a resource's figures. Vehicles that wait
/// for each other in a cycle are a deadlock error.
///
/// ```
/// use sim_stdlib::{prelude::*, transport::*};
///
/// Simulation::new().run(async {
///     let floor = Network::new("floor");
///     let [dock, mill, store] = ["dock", "mill", "store"].map(|name| floor.node(name));
///     floor.two_way(dock, mill, 30.0).capacity(1);
///     floor.one_way(mill, store, 20.0);
///     assert_eq!(floor.distance(dock, store), Some(50.0));
///     assert_eq!(floor.distance(store, dock), None);
/// })?;
/// # Ok::<(), RunError>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Network(Handle<State>);

struct State {
    /// Shared with the fleets, after which it cannot change.
    map: Rc<Map>,
    by_name: HashMap<String, usize>,
    is_drawn: bool,
}

impl Element for State {
    const KIND: &'static str = "network";
}

impl Network {
    /// Makes an empty one.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        let name = name.as_ref();
        let map = Rc::new(Map::new(name));
        Self(Handle::new(name, || State { map, by_name: HashMap::new(), is_drawn: false }))
    }

    /// Its name.
    #[track_caller]
    pub fn name(self) -> String {
        self.0.name()
    }

    /// Adds a node, which holds any number of vehicles. A repeated name is an error.
    #[track_caller]
    pub fn node(self, name: impl AsRef<str>) -> Node {
        let name = name.as_ref();
        if self.find(name).is_some() {
            fail(format_args!(
                "the network \"{}\" has a node \"{name}\" already; give another name, or get that \
                 node with `find`",
                self.name()
            ));
        }
        let index = self.edit(|map| map.add_node(name));
        self.0.update(|state| state.by_name.insert(name.to_owned(), index));
        self.node_at(index)
    }

    /// The node of this name, if there is one.
    #[track_caller]
    pub fn find(self, name: &str) -> Option<Node> {
        self.0.with(|state| state.by_name.get(name).copied()).map(|index| self.node_at(index))
    }

    /// Adds a segment, called `FROM->TO`, that holds any number of vehicles.
    #[track_caller]
    pub fn one_way(self, from: Node, to: Node, length: f64) -> Segment {
        self.segment(from, to, length, false)
    }

    /// Adds a segment, called `A<->B`, for both directions. They share its capacity, if it has one.
    #[track_caller]
    pub fn two_way(self, a: Node, b: Node, length: f64) -> Segment {
        self.segment(a, b, length, true)
    }

    #[track_caller]
    fn segment(self, from: Node, to: Node, length: f64, is_two_way: bool) -> Segment {
        let (a, b) = (self.index_of(from), self.index_of(to));
        let name = format!("{}{}{}", from.name(), if is_two_way { "<->" } else { "->" }, to.name());
        positive(length, format_args!("the length of the segment \"{name}\""));
        if a == b {
            fail(format_args!("the segment \"{name}\" ends where it begins; give two nodes"));
        }
        let link = Link { name, from: a, to: b, length, is_two_way };
        let index = self.edit(|map| map.add_segment(link));
        Segment { network: self, index }
    }

    /// The length of the shortest route, if there is one.
    #[track_caller]
    pub fn distance(self, from: Node, to: Node) -> Option<f64> {
        let (from, to) = (self.index_of(from), self.index_of(to));
        Some(self.0.with(|state| state.map.distance(from, to))).filter(|length| length.is_finite())
    }

    /// The nodes of the shortest route, both ends included. Where routes tie, it takes the segment
    /// that was added first.
    #[track_caller]
    pub fn route(self, from: Node, to: Node) -> Option<Vec<Node>> {
        self.distance(from, to)?;
        self.0.with(|State { map, .. }| {
            let next = |&node: &usize| map.first_way(node, to.index).map(Way::to);
            Some(iter::successors(Some(from.index), next).map(|node| self.node_at(node)).collect())
        })
    }

    #[track_caller]
    fn edit<R>(self, change: impl FnOnce(&mut Map) -> R) -> R {
        let site = panic::Location::caller();
        self.0.update(|state| match Rc::get_mut(&mut state.map) {
            Some(map) => change(map),
            None => fail_at(
                site,
                format_args!(
                    "the network \"{}\" is changed while a fleet runs on it; lay it out in full \
                     before building the fleet",
                    state.map.name
                ),
            ),
        })
    }

    #[track_caller]
    fn room(self, place: &str, capacity: u32) -> Resource {
        let name = format!("{}.{place}", self.name());
        if capacity == 0 {
            fail(format_args!("\"{name}\" has capacity 0, so nothing could pass; give 1 or more"));
        }
        Resource::new(name, capacity)
    }

    #[track_caller]
    pub(super) fn share(self) -> Rc<Map> {
        self.0.update(|state| {
            if !mem::replace(&mut state.is_drawn, true) {
                state.map.draw();
            }
            state.map.clone()
        })
    }

    pub(super) fn node_at(self, index: usize) -> Node {
        Node { network: self, index }
    }

    #[track_caller]
    pub(super) fn index_of(self, node: Node) -> usize {
        if node.network != self {
            fail(format_args!(
                "the node \"{}\" is on the network \"{}\"; give one of \"{}\"",
                node.name(),
                node.network.name(),
                self.name()
            ));
        }
        node.index
    }
}

/// A point of a [`Network`] at which vehicles can stop.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Node {
    pub(super) network: Network,
    index: usize,
}

impl Node {
    /// Its name.
    #[track_caller]
    pub fn name(self) -> String {
        self.network.0.with(|state| state.map.nodes[self.index].name.clone())
    }

    /// Says where to draw it. Coordinates have no effect on lengths or results.
    #[track_caller]
    pub fn at(self, x: f64, y: f64) -> Self {
        let point = Some(drawing::point(x, y));
        self.network.edit(|map| map.nodes[self.index].point = point);
        self
    }

    /// Lets it hold at most this many vehicles. An idle one moves aside for one that waits.
    #[track_caller]
    pub fn capacity(self, vehicles: u32) -> Self {
        let room = self.network.room(&self.name(), vehicles);
        self.network.edit(|map| map.node_rooms.set(self.index, room));
        self
    }
}

impl fmt::Debug for Node {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Node({} of {:?})", self.index, self.network.0)
    }
}

/// A stretch of path between two [`Node`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Segment {
    network: Network,
    index: usize,
}

impl Segment {
    /// Its name.
    #[track_caller]
    pub fn name(self) -> String {
        self.network.0.with(|state| state.map.segments[self.index].name.clone())
    }

    /// Lets it hold at most this many vehicles. With more than one, they can pass each other.
    #[track_caller]
    pub fn capacity(self, vehicles: u32) -> Self {
        let room = self.network.room(&self.name(), vehicles);
        self.network.edit(|map| map.segment_rooms.set(self.index, room));
        self
    }
}
