//! Finding holders that wait for each other.
//!
//! A cycle is not an error the moment it closes: a guard may have moved to another process, and
//! a timeout or another process may break it. So cycles are looked for at the end of a run, and
//! now and then in a run that has no other sure end.

use hashbrown::{HashMap, HashSet};

use super::scene::Scene;
use crate::kernel::kernel;
use crate::report::{Blocked, ErrorKind, Problem, Who};

/// Ends a run with no `until` if, for the latter half of its moves, a cycle has stood or only
/// internal entities have moved.
pub(super) struct Audit {
    next_at: u64,
    last_time: f64,
    /// When the cycle seen last had closed, and when the delays running at its first sight end.
    suspect: Option<(Option<f64>, f64)>,
}

impl Audit {
    pub(super) fn new() -> Self {
        Self { next_at: 1 << 20, last_time: f64::NEG_INFINITY, suspect: None }
    }

    /// The number of moves after which it must look next.
    pub(super) fn next_at(&self) -> u64 {
        self.next_at
    }

    pub(super) fn look(&mut self, moves: u64) -> Result<(), Problem> {
        if moves < self.next_at {
            return Ok(());
        }
        self.next_at *= 2;
        let now = kernel(|kernel| kernel.now());
        let last_time = std::mem::replace(&mut self.last_time, now);
        if kernel(|kernel| kernel.only_internal_entities_are_scheduled()) {
            let blocked = Scene::capture().blocked();
            if blocked.iter().all(|blocked| blocked.since.is_some_and(|since| since < last_time)) {
                return blocked.first().map_or(Ok(()), |first| Err(endless(first, &blocked)));
            }
        }
        // Who has a guard is learned only by dropping it. It may have gone to a process that is
        // in a long delay, so a cycle must outlast those.
        match (Scene::capture_if_contended().and_then(likely_cycle), self.suspect) {
            (Some(cycle), Some((closed, end))) if cycle.time == closed && now > end => Err(cycle),
            (Some(cycle), Some((closed, _))) if cycle.time == closed => Ok(()),
            (cycle, _) => {
                let end = || kernel(|kernel| kernel.end_of_delays());
                self.suspect = cycle.map(|cycle| (cycle.time, end()));
                Ok(())
            }
        }
    }
}

fn likely_cycle(mut scene: Scene) -> Option<Problem> {
    // One process that seems to wait for itself alone has more likely handed its guards on.
    for line in &mut scene.survey.lines {
        let mut holders = line.holders.iter().map(|holder| holder.process);
        let sole = holders.next().filter(|&first| holders.all(|other| other == first)).flatten();
        line.relief_expected |= line.waiters.iter().any(|waiter| Some(waiter.process) == sole);
    }
    cycle(&scene, false)
}

/// The error for the cycles in a scene, if it has any. `idle` says that nothing is left to do.
pub(super) fn cycle(scene: &Scene, idle: bool) -> Option<Problem> {
    cycle_problem(scene, &in_cycles(scene, idle))
}

fn cycle_problem(scene: &Scene, members: &HashSet<Who>) -> Option<Problem> {
    let blocked = scene.blocked_among(|who| members.contains(&who));
    let since = |blocked: &&Blocked| blocked.since.unwrap_or(0.0);
    let last = blocked.iter().max_by(|a, b| since(a).total_cmp(&since(b)))?;
    let message = format!(
        "deadlock: holders wait in a cycle. Have all processes seize in the same order, or give \
         up after a `timeout`; if the model breaks such cycles itself, use \
         `Simulation::allow_deadlock`{}",
        Blocked::list(&blocked)
    );
    let mut problem = blame(last, message);
    problem.time = last.since;
    Some(problem)
}

/// The error for a first process that waits with nothing left to do. It is the first of `blocked`.
pub(super) fn first_process(name: String, blocked: &[Blocked]) -> Problem {
    let message = format!(
        "deadlock: nothing is left to do, and the first process still waits. If that is meant, \
         end the run with `until` or `stop()`{}",
        Blocked::digest(blocked)
    );
    match blocked.first() {
        Some(first) if first.process == name => blame(first, message),
        _ => Problem::new(ErrorKind::Deadlock, message).by(Some(name)),
    }
}

fn endless(first: &Blocked, blocked: &[Blocked]) -> Problem {
    let message = format!(
        "deadlock: shifts or failures keep the run going for processes that they do not set \
         moving. End the run with `until` or `stop()`{}",
        Blocked::digest(blocked)
    );
    let mut problem = blame(first, message);
    problem.time = blocked.iter().filter_map(|blocked| blocked.since).reduce(f64::max);
    problem
}

fn blame(blocked: &Blocked, message: String) -> Problem {
    let problem = Problem::new(ErrorKind::Deadlock, message).by(Some(blocked.process.clone()));
    problem.at(blocked.location.map(ToString::to_string))
}

/// The processes that are on, or between, cycles from which nothing can release them.
///
/// The nodes are the delay lists and the waiting processes. A process points to its lists and to
/// those it joins, and a list to its holders. Node 0 stands for all that can move.
fn in_cycles(scene: &Scene, idle: bool) -> HashSet<Who> {
    const MOVING: usize = 0;
    let lines = &scene.survey.lines;
    let mut nodes = HashMap::new();
    for who in scene.waiting() {
        let next = 1 + lines.len() + nodes.len();
        nodes.entry(who).or_insert(next);
    }
    let node = |who: Option<Who>| who.and_then(|who| nodes.get(&who).copied()).unwrap_or(MOVING);
    let process = |who| node(Some(who));

    let (mut waits_for, mut helped_by) = (Vec::new(), Vec::new());
    for (list, line) in (1..).zip(lines) {
        waits_for.extend(line.holders.iter().map(|holder| (list, node(holder.process))));
        waits_for.extend(line.waiters.iter().map(|waiter| (process(waiter.process), list)));
        if line.holders.is_empty() || line.relief_expected {
            helped_by.push((list, MOVING));
        }
        // The one ahead may give up, and so unblock those behind.
        let pairs = line.waiters.windows(2);
        helped_by.extend(pairs.map(|pair| (process(pair[1].process), process(pair[0].process))));
    }
    waits_for.extend(scene.others.iter().map(|wait| (process(wait.process), node(wait.joins))));
    let hopeful = scene.waiting().filter(|who| scene.hopeful.contains(who));
    helped_by.extend(hopeful.map(|who| (process(who), MOVING)));

    let mut stuck = vec![true; 1 + lines.len() + nodes.len()];
    if !idle {
        helped_by.extend(&waits_for);
        let helps = sources(&helped_by, stuck.len());
        let mut freed = vec![MOVING];
        while let Some(node) = freed.pop() {
            if std::mem::take(&mut stuck[node]) {
                freed.extend(&helps[node]);
            }
        }
    }
    peel(&mut stuck, &waits_for);
    let reversed: Vec<_> = waits_for.iter().map(|&(from, to)| (to, from)).collect();
    peel(&mut stuck, &reversed);
    scene.waiting().filter(|&who| stuck[process(who)]).collect()
}

/// For each node, those that point to it.
fn sources(edges: &[(usize, usize)], nodes: usize) -> Vec<Vec<usize>> {
    let mut sources = vec![Vec::new(); nodes];
    edges.iter().for_each(|&(from, to)| sources[to].push(from));
    sources
}

/// Removes the nodes that point to none that are left, until there are no more.
fn peel(left: &mut [bool], edges: &[(usize, usize)]) {
    let edges: Vec<_> =
        edges.iter().copied().filter(|&(from, to)| left[from] && left[to]).collect();
    let sources = sources(&edges, left.len());
    let mut targets = vec![0; left.len()];
    edges.iter().for_each(|&(from, _)| targets[from] += 1);
    let mut loose: Vec<_> = (0..left.len()).filter(|&node| targets[node] == 0).collect();
    while let Some(node) = loose.pop() {
        left[node] = false;
        for &source in &sources[node] {
            targets[source] -= 1;
            if targets[source] == 0 {
                loose.push(source);
            }
        }
    }
}
