//! Short cuts for the commonest related wait: one that is alone on the one variable that it read.

use super::wait::{WaitKey, WaitRecord};
use super::{Cause, Kernel, ProcessRef, Site, Wait, state, world};

impl Kernel {
    /// [`Wait::begin`] for a condition that is polled with our waker. It calls nothing, and gives
    /// `None` if it would have to.
    #[inline(always)]
    pub(super) fn begin_lone_wait(
        &mut self,
        text: Option<&'static &'static str>,
        site: Site,
    ) -> Option<Wait> {
        if self.is_traced() | self.is_ruled {
            return None;
        }
        let (id, active, stamp) = (self.id, self.active, self.stamps + 1);
        let slot = self.processes.get_mut(active)?;
        self.stamps = stamp;
        // Writing to the vacant record first, which does no harm, leaves less to keep in registers.
        let (index, record) = self.waits.reuse_if(|index, record| {
            (record.site, record.text, record.since) = (site, text, world().now.get());
            record.sleeper.process = ProcessRef { world: id, serial: slot.serial, index: active };
            slot.state |= state::CONDITION_DELAYED;
            world().reads.watch_lone(|list, filter| {
                list.join_if_empty(id, WaitKey { index, stamp, slot: active }, filter)
            })
        })?;
        (record.stamp, record.ticket, record.cause) = (stamp, stamp, Cause::Condition);
        Some(Wait { world: id, index })
    }

    /// Ends a wait if the CEL is empty and the waker is ours, and says whether it did.
    #[inline(always)]
    pub(super) fn notify_alone(&mut self, key: WaitKey) -> bool {
        if let Self { waits, processes, cel, tracing: false, .. } = self
            && let Some(record) = waits.get_mut(key.index)
            && record.stamp == key.stamp
            && record.sleeper.waker.is_none()
            && cel.wake_alone(processes, ProcessRef { index: key.slot, ..record.sleeper.process })
        {
            record.stamp = 0;
            return true;
        }
        false
    }

    /// Vacates the record of a wait that has been ended, and says whether its timer is in use.
    #[inline(always)]
    pub(super) fn give_up_ended_wait(&mut self, home: u32, index: u32) -> Option<bool> {
        let is_home = self.id == home;
        let record = self.waits.vacate_if(index, |it: &WaitRecord| is_home && it.stamp == 0)?;
        // Its waker was taken when it was ended.
        record.cause = Cause::Vacant;
        Some(!record.timer.is_idle())
    }
}
