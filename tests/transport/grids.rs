//! Many vehicles on a network large enough that they look ahead.

use sim_stdlib::transport::*;

use crate::story::*;

const SIDE: usize = 18;

/// Carries loads between random nodes, and records the distance along the axes as `direct`.
async fn warehouse(rule: Dispatch, capacity: u32, is_narrow: bool) {
    let floor = Network::new("floor");
    let nodes = Vec::from_iter((0..SIDE * SIDE).map(|index| floor.node(index.to_string())));
    for (index, &node) in nodes.iter().enumerate() {
        let left = (index % SIDE > 0).then(|| (index - 1, 0.1));
        for (other, length) in left.into_iter().chain(index.checked_sub(SIDE).zip(Some(0.7))) {
            let segment = floor.two_way(node, nodes[other], length);
            if is_narrow {
                segment.capacity(1);
            }
        }
    }
    let spread = || nodes.iter().copied().step_by(27);
    let fleet = Fleet::builder("agvs").vehicles(12).park_at(spread()).speed(1.0);
    let fleet = fleet.capacity(capacity).dispatch(rule).build();
    let (dice, direct) = (Stream::new("dice"), Tally::new("direct"));
    for _ in 0..400 {
        let [from, to] = [(); 2].map(|()| dice.integer(0, nodes.len() as i32 - 1) as usize);
        let (across, along) =
            ((from % SIDE).abs_diff(to % SIDE), (from / SIDE).abs_diff(to / SIDE));
        direct.record(0.1 * across as f64 + 0.7 * along as f64);
        spawn(fleet.carry(nodes[from], nodes[to]));
        advance(dice.exponential(1.0)).await;
    }
}

#[test]
fn every_load_goes_by_a_shortest_route() {
    for is_narrow in [false, true] {
        let report = tell("", warehouse(Dispatch::oldest(), 1, is_narrow));
        let figure = |name| report.get(name).unwrap();
        assert_eq!(figure("agvs.deliveries"), 400.0);
        assert!((figure("agvs.loaded_time") - 400.0 * figure("direct.mean")).abs() < 1e-6);
        assert_eq!(figure("agvs.blocked_time") > 0.0, is_narrow);
    }
}

/// The built-in rule passes over vehicles that cannot be the nearest. A closure is asked of all.
#[test]
fn the_nearest_vehicle_is_the_one_that_a_search_of_all_finds() {
    for (seed, capacity) in (0..20).zip([1, 3].into_iter().cycle()) {
        let [built_in, searched] =
            [Dispatch::nearest(), Dispatch::by(Offer::distance)].map(|rule| {
                let report =
                    Simulation::new().seed(seed).run(warehouse(rule, capacity, false)).unwrap();
                ["wait_mean", "empty_time", "ride_mean"]
                    .map(|it| report.get(&format!("agvs.{it}")).unwrap())
            });
        assert_eq!(built_in, searched, "seed {seed}");
    }
}
