//! Material handling: stories worked out by hand, theory, and random layouts.

#[allow(dead_code)]
#[path = "../../examples"]
mod examples {
    pub mod agv_cell;
    pub mod packing_line;
}
#[path = "../library/refusal.rs"]
mod refusal;
#[allow(dead_code)]
#[path = "../models/replications.rs"]
mod replications;
#[allow(dead_code)]
#[path = "../stories/story.rs"]
mod story;

mod blocks;
mod conveyors;
mod drawing;
mod fleets;
mod grids;
mod locations;
mod models;
mod random_conveyors;
mod random_fleets;
mod random_lines;
mod traffic;
