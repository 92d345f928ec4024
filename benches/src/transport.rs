//! Material handling as it grows: a longer conveyor, and a larger fleet on a larger network.

use sim_stdlib::prelude::*;
use sim_stdlib::transport::*;

use crate::workload::{count, restart_clock};

/// An accumulating conveyor that is kept full, so that each item that leaves sets all the others
/// moving. Counts the items that leave on time.
pub async fn conveyor(length: u64, items: u64) {
    let length = length as f64;
    let belt = Conveyor::builder("belt").length(length).speed(1.0).item_length(1.0);
    let belt = belt.accumulating().build();
    for number in 0..items {
        let mut item = belt.board().await;
        spawn(async move {
            item.ride().await;
            advance(2.0).await;
            if now() == length + 2.0 + 3.0 * number as f64 {
                count();
            }
        });
    }
}

/// A grid with ten nodes for each vehicle. Three loads for each four vehicles go from one random
/// node to the next, until they have gone `moves` segments in all.
pub async fn fleet(vehicles: u64, moves: u64, is_narrow: bool) {
    let count = 10 * vehicles as usize;
    let width = (1..=count.isqrt()).rfind(|&width| count.is_multiple_of(width)).unwrap_or(1);
    let floor = Network::new("floor");
    let nodes = Vec::from_iter((0..count).map(|index| floor.node(index.to_string()))).leak();
    for (index, &node) in nodes.iter().enumerate() {
        let left = (index % width > 0).then(|| index - 1);
        for other in [left, index.checked_sub(width)].into_iter().flatten() {
            let segment = floor.two_way(node, nodes[other], 1.0);
            if is_narrow {
                segment.capacity(1);
            }
        }
    }
    // Routes are found once, however long the run, so that is no cost of a move.
    nodes.iter().for_each(|&node| _ = floor.distance(node, node));
    restart_clock();
    let (nodes, starts) = (&*nodes, nodes.iter().copied().step_by(10));
    let agvs = Fleet::builder("agvs").vehicles(vehicles as u32).start_at(starts).speed(1.0).build();
    let (places, planned) = (Stream::new("places"), Variable::new("planned", 0));
    for load in 0..vehicles as usize * 3 / 4 {
        spawn(async move {
            let mut from = 10 * load;
            while planned.get() < moves as usize {
                let to = places.integer(0, count as i32 - 1) as usize;
                let way = (from % width).abs_diff(to % width) + (from / width).abs_diff(to / width);
                planned.update(|planned| *planned += way);
                advance(places.exponential(1.0)).await;
                agvs.carry(nodes[from], nodes[to]).await;
                from = to;
            }
        });
    }
}

/// A move takes one unit of time.
pub fn moves(report: Report) -> f64 {
    ["agvs.empty_time", "agvs.loaded_time"].iter().filter_map(|name| report.get(name)).sum()
}
