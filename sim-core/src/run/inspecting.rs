//! Looking at a run between its moves.

use hashbrown::HashMap;

use super::scene::Scene;
use super::{Inspection, Run, WaitingList, Why};
use crate::kernel::{Cause, ProcessRef, ProcessState, Site, TimerId, kernel, world};
use crate::lists::Node as _;
use crate::report::{Blocked, Levels, Line, Who};

/// Each of these looks at every process once, and changes nothing.
impl Run {
    /// The delay lists and user-managed lists: those of the elements, empty or not, in the order in
    /// which the elements were made; then one for each condition, awaited process and the like.
    pub fn lists(&self) -> Vec<WaitingList> {
        self.home.enter(|| {
            let mut lists: Vec<_> = Scene::capture().survey.lines.iter().map(of_element).collect();
            lists.extend(of_kernel());
            lists
        })
    }

    /// The name of each element, with the name and value of each of its
    /// [levels](crate::Element::levels).
    pub fn levels(&self) -> Vec<(String, &'static str, f64)> {
        self.home.enter(|| {
            let (elements, mut all) = (world().elements.borrow().all(), Vec::new());
            for (_, name, state) in elements {
                let mut levels = Levels::new();
                state.levels(&mut levels);
                all.extend(levels.iter().map(|(level, value)| (name.to_string(), level, value)));
            }
            all
        })
    }

    /// A process's state and priority, what it holds, what it waits on, and at which line.
    ///
    /// ```
    /// # use sim_core::*;
    /// let mut run = Simulation::new().start(async {
    ///     process("courier").spawn(advance(5.0)).await.unwrap();
    /// });
    /// run.step_instant()?;
    /// let first = run.processes()[0];
    /// assert_eq!(run.inspect(first).waits()[0].on(), "the end of courier#2");
    /// assert_eq!(run.why(first).processes()[1].move_time(), Some(5.0));
    /// # Ok::<(), RunError>(())
    /// ```
    ///
    /// # Panics
    ///
    /// If the process is of another run.
    #[track_caller]
    pub fn inspect(&self, process: ProcessRef) -> Inspection {
        self.inspect_all([process]).remove(0)
    }

    /// Like [`inspect`](Self::inspect), for many processes at little more than the cost of one.
    pub fn inspect_all(&self, processes: impl IntoIterator<Item = ProcessRef>) -> Vec<Inspection> {
        let index = self.home.enter(Index::new);
        processes.into_iter().map(|process| self.home.enter(|| index.inspect(process))).collect()
    }

    /// Follows a process's waits to their holders, and theirs in turn.
    ///
    /// # Panics
    ///
    /// If the process is of another run.
    pub fn why(&self, process: ProcessRef) -> Why {
        self.home.enter(|| {
            let index = Index::new();
            let inspect = |node| match node {
                Node::Process(process) => Some(index.inspect(process)),
                Node::List(_) => None,
            };
            Why::trace(Node::Process(process), |node| index.awaited_by(node), inspect)
        })
    }
}

fn process_for(who: Who) -> ProcessRef {
    kernel(|kernel| kernel.process_for(who))
}

fn holders(line: &Line) -> Vec<ProcessRef> {
    let mut holders: Vec<_> =
        line.holders.iter().filter_map(|it| it.process.map(process_for)).collect();
    holders.sort_unstable();
    holders.dedup();
    holders
}

fn of_element(line: &Line) -> WaitingList {
    WaitingList {
        name: line.name.to_string(),
        state: if line.is_user_managed {
            ProcessState::Dormant
        } else {
            ProcessState::ConditionDelayed
        },
        waiters: line.waiters.iter().map(|waiter| process_for(waiter.process)).collect(),
        holders: holders(line),
    }
}

/// Waiters are in the order in which one change would wake them, or in which they are polled.
fn of_kernel() -> Vec<WaitingList> {
    kernel(|kernel| {
        let mut waits: Vec<_> = kernel.sleeping().collect();
        waits.sort_by_key(|&(index, _)| {
            let record = &kernel.waits[index];
            (matches!(record.cause, Cause::Polled).then(|| record.rank()), record.ticket)
        });
        let (mut lists, mut places) = (Vec::new(), HashMap::new());
        for (index, process) in waits {
            let record = &kernel.waits[index];
            let (state, holders) = match record.cause {
                Cause::Condition | Cause::Polled => (ProcessState::ConditionDelayed, Vec::new()),
                Cause::Join => {
                    (ProcessState::ConditionDelayed, vec![kernel.process_at(record.subject)])
                }
                Cause::Dormant => (ProcessState::Dormant, Vec::new()),
                _ => continue,
            };
            let place = *places.entry(kernel.describe(index)).or_insert_with_key(|name| {
                lists.push(WaitingList { name: name.clone(), state, waiters: Vec::new(), holders });
                lists.len() - 1
            });
            lists[place].waiters.push(process);
        }
        lists
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Process(ProcessRef),
    /// By its place in the survey.
    List(usize),
}

#[derive(Default)]
struct Facts {
    holds: Vec<usize>,
    /// Each list that it is on, and its place there from 1.
    lines: Vec<(usize, usize)>,
    joins: Vec<Who>,
    waits: Vec<Blocked>,
    timers: Vec<(f64, Site)>,
    /// For an event on the FEL, which has no process yet.
    event_priority: Option<i32>,
}

/// A scene, by process.
struct Index {
    scene: Scene,
    facts: HashMap<Who, Facts>,
}

impl Index {
    fn new() -> Self {
        let (scene, mut facts) = (Scene::capture(), HashMap::<_, Facts>::new());
        for (list, line) in scene.survey.lines.iter().enumerate() {
            for holder in line.holders.iter().filter_map(|holder| holder.process) {
                facts.entry(holder).or_default().holds.push(list);
            }
            for (place, waiter) in (1..).zip(&line.waiters) {
                facts.entry(waiter.process).or_default().lines.push((list, place));
            }
        }
        for wait in &scene.others {
            facts.entry(wait.process).or_default().joins.extend(wait.joins);
        }
        for (who, wait) in scene.waits_among(|_| true) {
            facts.entry(who).or_default().waits.push(wait);
        }
        kernel(|kernel| {
            for (index, process) in kernel.sleeping() {
                let timer = kernel
                    .pending_time(TimerId::of_wait(index))
                    .zip(Some(kernel.waits[index].site));
                facts.entry(process.who()).or_default().timers.extend(timer);
            }
            for (event, time, priority, site) in kernel.pending_events() {
                let facts = facts.entry(event.who()).or_default();
                facts.timers.push((time, site));
                facts.event_priority = Some(priority);
            }
        });
        Self { scene, facts }
    }

    fn inspect(&self, process: ProcessRef) -> Inspection {
        let (none, lines) = (Facts::default(), &self.scene.survey.lines);
        let facts = self.facts.get(&process.who()).unwrap_or(&none);
        let state = facts.event_priority.map_or(process.state(), |_| ProcessState::TimeDelayed);
        let (own_timer, woken_at) = kernel(|kernel| {
            let timer = kernel.pending_time(TimerId::of_process(process.index));
            let timer = timer.zip(kernel.processes[process.index].timer_site);
            let woken_at = (state == ProcessState::Ready).then(|| kernel.last_wait_of(process));
            (timer.filter(|_| kernel.is_live(process)), woken_at.flatten())
        });
        let timers = || own_timer.iter().chain(&facts.timers);
        let waits_at = facts.waits.iter().find_map(Blocked::location);
        Inspection {
            process,
            name: process.name(),
            state,
            priority: facts.event_priority.unwrap_or(process.priority()),
            holds: facts.holds.iter().map(|&list| lines[list].name.to_string()).collect(),
            waits: facts.waits.clone(),
            places: facts
                .lines
                .iter()
                .map(|&(list, place)| (place, lines[list].waiters.len()))
                .collect(),
            move_time: timers().map(|timer| timer.0).reduce(f64::min),
            location: woken_at.or(waits_at).or(timers().next().map(|timer| timer.1)),
        }
    }

    fn awaited_by(&self, node: Node) -> Vec<Node> {
        match node {
            Node::List(list) => {
                holders(&self.scene.survey.lines[list]).into_iter().map(Node::Process).collect()
            }
            Node::Process(process) => self.facts.get(&process.who()).map_or(Vec::new(), |facts| {
                let joined = facts.joins.iter().map(|&who| Node::Process(process_for(who)));
                facts.lines.iter().map(|line| Node::List(line.0)).chain(joined).collect()
            }),
        }
    }
}
